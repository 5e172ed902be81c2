import { expect, test } from 'vitest';
import { built, createBuiltArea } from './support/built-area.js';
import { logged } from './support/workspace.js';

const AFFECTED = 'affected -t test --skip-nx-cache';
const listed = async (area) => JSON.parse((await area.lank('affected --json')).stdout).sort();

test.each([
  ['A', false],
  ['A', true],
  ['B, ignored', false],
  ['B, submodules', false],
])(
  'in layout %s (daemon: %s) nx affected sees a sibling through its pin, or fails',
  async (layout, daemon) => {
    const area = await createBuiltArea(layout, { daemon });
    expect(await area.ran(AFFECTED)).toEqual([]);
    area.write('lib/src/new.txt', 'untracked');
    expect(await area.tryNx(AFFECTED)).toMatchObject({
      exitCode: 1,
      all: expect.stringMatching(/E_STALE_PINS[^]*written: lib\.[^]*nx sync/),
    });
    expect((await area.tryNx('sync:check')).exitCode).toBe(1);
    expect(await listed(area)).toEqual(['app', 'lib']);

    await area.nx('sync');
    await area.nx('sync:check');
    expect((await area.ran(AFFECTED)).sort()).toEqual(['app:test', 'lib:test']);
    expect(JSON.parse((await area.nx('show projects --affected --json')).stdout).sort()).toEqual([
      'app',
      'lib',
    ]);
    expect(area.git('lib', 'status', '--porcelain')).toBe('?? src/new.txt');
  },
);

test('a new pin is no cache miss, and a new commit of the same content affects nothing', async () => {
  const area = await createBuiltArea('A');
  area.write('other/src/a.txt', 'changed');
  await area.nx('run-many -t build');
  await area.lank('pin');
  expect((await area.tryNx('affected -t build --base=main --head=HEAD')).all).toContain(
    'pins that are not committed',
  );
  expect((await area.nx('affected -t build')).all).toContain('other:build');
  expect(await area.ran('run-many -t build')).toEqual([]);

  area.commit('app');
  area.commit('other');
  expect((await area.lank('pin')).stdout).toBe('write .lank/commits.json');
  expect(area.json('app/.lank/commits.json').commits['../other']).toBe(
    area.git('other', 'rev-parse', 'HEAD'),
  );
  expect((await area.nx('affected -t build')).all).toContain('No tasks were run');
});

test('lank affected hands the run to Nx, with the projects that only Nx knows', async () => {
  const area = await createBuiltArea('A');
  const command = logged().replace('$npm_package_name:$npm_lifecycle_event', 'e2e:test');
  area.write('app/e2e/project.json', {
    name: 'e2e',
    implicitDependencies: ['lib'],
    targets: { test: { command } },
  });
  area.commit('app');
  area.write('lib/a.test.js', '// changed');
  expect((await area.lank('affected --why', { cwd: 'app/src' })).stdout).toBe(
    'app depends on lib\nlib a.test.js changed since main\ne2e depends on lib',
  );
  await area.lank('affected -t test');
  expect(area.logged().sort()).toEqual(['app:test', 'e2e:test', 'lib:test']);
  expect((await area.lank('affected -t test')).all).toContain('for 3 out of 3 tasks');
});

test('lank affected counts a file of the workspace for the projects whose inputs name it', async () => {
  const nx = { targets: { test: { inputs: ['default', '{workspaceRoot}/base.json'] } } };
  const area = await createBuiltArea('B, ignored', { packages: { other: built([], { nx }) } });
  area.write({ 'base.json': {}, 'README.md': '' });
  expect(await listed(area)).toEqual(['other']);
});
