import { expect, test } from 'vitest';
import { isRunning, until } from '../test/support/area.js';
import { built, createBuiltArea } from './support/built-area.js';
import { logged } from './support/workspace.js';

test("the daemon's graph follows a sibling's new dependency, script and package", async () => {
  const area = await createBuiltArea('A', {
    packages: { kit: { workspaces: ['packages/*'] } },
    daemon: true,
  });
  // The daemon hears of a change a moment later, and the run that comes sooner is refused.
  const ran = async (args) => {
    area.write('../ran.log', '');
    await until(async () => {
      const { exitCode, all } = await area.tryNx(args);
      if (exitCode !== 0) expect(all).toContain('E_STALE_GRAPH');
      return exitCode === 0;
    });
    return area.logged().sort();
  };
  await area.nx('run-many -t test');

  area.edit('other/package.json', (manifest) => (manifest.dependencies = { base: '1' }));
  expect(await ran('run-many -t test')).toEqual(['other:test']);
  area.edit('base/package.json', ({ scripts }) => (scripts.lint = logged()));
  expect(await ran('run-many -t lint')).toEqual(['base:lint']);
  area.addPackage('kit/packages/new', built(['other']));
  // No task runs here, so nothing but the watcher can tell the daemon.
  await until(async () => (await area.graph()).edges.includes('new -> other'));
  expect(await ran('run new:test')).toEqual(['new:test']);

  const withDaemon = await area.graph();
  expect(area.git('app', 'status', '--porcelain')).toBe('');
  const [, watcher] = area.read('app/.nx/workspace-data/lank/watcher').split(' ');
  await area.close();
  await until(() => !isRunning(watcher));
  area.useDaemon(false);
  expect(await area.graph()).toEqual(withDaemon);
});

test('with the watcher gone, a task still never runs on a stale graph', async () => {
  const area = await createBuiltArea('A', { daemon: true });
  await area.nx('run other:test');
  process.kill(Number(area.read('app/.nx/workspace-data/lank/watcher').split(' ')[1]));
  area.edit('other/package.json', (manifest) => (manifest.dependencies = { base: '1' }));
  expect(await area.tryNx('run other:build')).toMatchObject({
    exitCode: 1,
    all: expect.stringContaining('E_STALE_GRAPH'),
  });
  expect(await area.ran('run other:build')).toEqual(['base:build', 'other:build']);
});
