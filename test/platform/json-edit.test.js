import fc from 'fast-check';
import { expect, test } from 'vitest';
import { editJson } from '../../src/platform/json-edit.ts';

test.each([
  ['{\n  "files": ["x", "y"]\n}', ['a', 'b'], 1, '{\n  "files": ["x", "y"],\n  "a": {\n    "b": 1\n  }\n}'],
  ['{\n\t"a": 1 // why\n}', ['b'], 2, '{\n\t"a": 1, // why\n\t"b": 2\n}'],
  ['{\r\n  "a": 1,\r\n}', ['b'], 2, '{\r\n  "a": 1,\r\n  "b": 2,\r\n}'],
  ['{\n  "a": ["x"], "b": { "c": 1 }\n}', ['b', 'c'], 2, '{\n  "a": ["x"], "b": { "c": 2 }\n}'],
  ['{\n  "a": ["x"]\n}', ['a', 0], 'w', '{\n  "a": ["w", "x"]\n}'],
  ['{\n  "a": ["x"]\n}', ['a', -1], 'y', '{\n  "a": ["x", "y"]\n}'],
  ['{}\n', ['a'], 1, '{\n  "a": 1\n}\n'],
  ['{\n  "a": [1, 2], // why\n  "b": 2\n}', ['b'], undefined, '{\n  "a": [1, 2] // why\n}'],
  ['{\n  "a": 1,\n  // why\n  "b": [1, 2]\n}', ['a'], undefined, '{\n  // why\n  "b": [1, 2]\n}'],
])('in %j, setting %j to %j touches nothing else', (text, path, value, expected) => {
  expect(editJson(text, path, value, { insert: typeof path.at(-1) === 'number' })).toBe(expected);
});

test('any edit gives the value that was asked for, and keeps the rest', () => {
  const key = fc.constantFrom('a', 'b', 'c');
  const leaf = fc.constantFrom(1, 'x // y', [], [1], null);
  const object = fc.dictionary(key, fc.oneof(leaf, fc.dictionary(key, leaf, { noNullPrototype: true })), {
    noNullPrototype: true,
  });
  const layout = fc.constantFrom(0, 2, '\t');
  const property = fc.property(
    object,
    layout,
    key,
    key,
    fc.option(leaf, { nil: undefined }),
    (data, indent, outer, inner, value) => {
      const edited = editJson(JSON.stringify(data, null, indent), [outer, inner], value);
      const isObject = data[outer]?.constructor === Object;
      const expected =
        isObject || value !== undefined
          ? { ...data, [outer]: { ...(isObject && data[outer]), [inner]: value } }
          : data;
      expect(JSON.parse(edited)).toEqual(expected);
    },
  );
  fc.assert(property, { seed: 5, numRuns: 500 });
});
