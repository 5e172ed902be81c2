import { expect, test } from 'vitest';
import { planHoisting } from '../../src/install/hoist.ts';

const project = (name, manifest = {}) => ({ name, manifest });
const plan = (root, ...manifests) =>
  planHoisting(
    project('root', root),
    manifests.map((manifest, index) => project(`p${index}`, manifest)),
    () => true,
  );
const needs = (spec) => ({ dependencies: { x: spec } });

test('of equally common versions the highest is hoisted', () => {
  expect(plan({}, needs('^9.0.0'), needs('^10.0.0')).hoisted).toMatchObject([
    { spec: '^10.0.0', users: [{ name: 'p1' }] },
  ]);
});

test("the root's own version wins over a more common one, with a warning", () => {
  const { hoisted, warnings } = plan(needs('1'), needs('1'), needs('2'), needs('2'), needs('2'));
  expect(hoisted).toMatchObject([{ spec: '1', users: [{ name: 'p0' }] }]);
  expect(warnings[0]).toBe('root wants x@1, which is hoisted in place of the more common 2.');
});

test('what one package needs at run time is no dev dependency of the root', () => {
  const dev = { devDependencies: { x: '1' } };
  expect(plan(dev, dev, needs('1')).hoisted[0].section).toBe('dependencies');
  expect(plan({}, dev, dev).hoisted[0].section).toBe('devDependencies');
});

test('a path is not hoisted', () => {
  expect(plan({}, needs('file:vendor/x'), needs('../x')).hoisted).toEqual([]);
});
