import assert from 'node:assert/strict';
import { availableParallelism } from 'node:os';
import { nodeStart } from '../areas.js';

const names = Array.from({ length: 100 }, (_, index) => `p${index}`);
const files = Object.fromEntries(
  Array.from({ length: 50 }, (_, index) => [`src/${index % 5}/${index}.js`, `${index}\n`]),
);

export default async function ({ createSandbox, compare }) {
  const area = createSandbox();
  names.forEach((name, index) => area.addRepo(name, { files, dependsOn: names.slice(0, index).slice(-2) }));
  area.write('.lankrc.json', names);
  area.write('p7/index.js', 'edited');

  await compare('The state of 100 repos of 53 files', {
    'lank peek': {
      run: () => area.lank('peek'),
      check: ({ stdout }) => assert.equal(stdout.match(/^p\d+ +main /gm).length, names.length),
    },
    'xargs -P over git status': {
      run: () =>
        area.must('xargs', ['-P', String(availableParallelism()), '-I{}', 'git', '-C', '{}', 'status'], {
          stdin: 'pipe',
          input: names.join('\n'),
        }),
      check: ({ stdout }) => assert.equal(stdout.match(/On branch main/g).length, names.length),
    },
    "Node's start": nodeStart(area),
  });
}
