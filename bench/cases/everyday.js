import assert from 'node:assert/strict';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { addMonorepo, namesOf, nodeStart } from '../areas.js';
import { BRIEF } from '../measure.js';

const names = namesOf(100);

export default async function ({ createSandbox, compare, installPeer }) {
  const lerna = join(await installPeer('lerna@9'), 'lerna');
  const oldLank = join(await installPeer('lank@0.2.1'), 'lank');
  const pnpm = join(await installPeer('pnpm@10'), 'pnpm');
  const area = createSandbox();
  addMonorepo(area, names);
  area.write({
    'lerna.json': { version: '1.0.0' },
    'pnpm-workspace.yaml': 'packages:\n  - packages/*\nlinkWorkspacePackages: true\n',
    'packages/p0/.lankrc.js': `module.exports = ${JSON.stringify(names)};\n`,
  });
  area.commit('.');

  const check = ({ stdout }) => assert.deepEqual(stdout.split('\n').sort(), names.toSorted());
  await compare(
    '`ls`',
    {
      lank: { run: () => area.lank('ls'), check },
      'lerna 9': { run: () => area.must(lerna, ['ls']), check, goal: 0.25 },
      "Node's start": nodeStart(area),
    },
    BRIEF,
  );

  /** `true` leaves no trace, so the same line is first given a command that does. */
  const side = async (exec, goal) => {
    await exec(['touch', 'ran']);
    for (const name of names) {
      assert.ok(area.exists(`packages/${name}/ran`), name);
      area.remove(`packages/${name}/ran`);
    }
    return { run: () => exec(['true']), check: ({ exitCode }) => assert.equal(exitCode, 0), goal };
  };
  const xargs = ['-P', String(availableParallelism()), '-I{}', 'sh', '-c'];
  await compare(
    '`exec -- true`',
    {
      lank: await side((words) => area.lank(['exec', '--', ...words])),
      'lerna 9': await side((words) => area.must(lerna, ['exec', '--', ...words]), 0.5),
      'lank 0.2.1': await side(
        (words) => area.must(oldLank, ['exec', '--', ...words], { cwd: 'packages/p0' }),
        1,
      ),
      'pnpm 10': await side((words) => area.must(pnpm, ['-r', 'exec', ...words])),
      xargs: await side((words) =>
        area.must('xargs', [...xargs, `cd packages/{} && env ${words.join(' ')}`], {
          stdin: 'pipe',
          input: names.join('\n'),
        }),
      ),
    },
    BRIEF,
  );
}
