import { once } from 'node:events';
import { expect, test } from 'vitest';
import { isRunning, until } from '../support/area.js';
import { lankBin } from '../support/sandbox.js';
import { expectClean, lock, noted, release, useRegistry } from './support.js';

/** Waits for as long as the file `hold` lies beside the log, and says which process is waiting. */
const WAIT = `dir=$(dirname "$RAN_LOG"); echo $$ > "$dir/pid.tmp"; mv "$dir/pid.tmp" "$dir/pid"; while [ -f "$dir/hold" ]; do sleep 0.1; done`;
const registry = useRegistry([
  release('dep', '1.0.0'),
  release('slow', '1.0.0', { scripts: { postinstall: `${WAIT}; ${noted()}` } }),
]);

async function startHeld(area, args) {
  area.write('../hold', '');
  const child = area.tryLank(args);
  await until(() => area.exists('../pid'));
  return { child, scriptPid: area.read('../pid').trim() };
}

test("a failed install names the project, shows npm's error, and leaves the earlier links", async () => {
  const area = registry.area({ app: { dependsOn: ['lib', 'missing'] }, lib: {} });
  await area.lank('link');
  const { exitCode, stderr } = await area.tryLank('bootstrap');
  expect([exitCode, stderr]).toEqual([
    1,
    expect.stringMatching(/E404[^]*missing[^]*`npm install` failed for app/),
  ]);
  expect(await area.required('app', 'lib')).toBe('lib');
  expectClean(area, 'app');
  expect(area.exists('app/.lank-installing')).toBe(false);
});

test('a failed script gives its status, holds back its dependents only, and runs again', async () => {
  const area = registry.area({
    app: { dependsOn: ['lib'], scripts: { prepare: noted() } },
    lib: { scripts: { prepare: 'test -f ready || exit 3' } },
    other: { scripts: { prepare: noted() } },
  });
  expect(await area.tryLank('bootstrap --no-bail')).toMatchObject({
    exitCode: 3,
    stderr: expect.stringContaining('not run, because lib failed'),
  });
  expect(area.takeRan()).toEqual(['other:prepare']);
  area.write('lib/ready', '');
  await area.lank('bootstrap');
  expect(area.takeRan()).toEqual(['app:prepare']);
});

test('after SIGKILL the installer ends too, any command restores the repo, and a rerun finishes', async () => {
  const area = registry.area({ app: { dependsOn: ['lib', 'slow'] }, lib: {} });
  await area.lank('link');
  const { child, scriptPid } = await startHeld(area, 'bootstrap');
  expect(area.json('app/package.json').dependencies).toEqual({ slow: '^1.0.0' });
  expect(JSON.parse((await area.lank('ls --graph')).stdout).app).toContain('lib');
  child.kill('SIGKILL');
  await child;

  expect((await area.lank('ls')).stderr).toContain('Putting back what an interrupted install left in app');
  expect(isRunning(scriptPid)).toBe(false);
  expectClean(area, 'app');
  expect(await area.required('app', 'lib')).toBe('lib');
  area.remove('../hold');
  await area.lank('bootstrap');
  expect(area.takeRan()).toEqual(['slow:postinstall']);
});

test("after SIGKILL pnpm's lockfile is put back, and an edit made since is kept", async () => {
  const area = registry.area({
    app: { dependsOn: ['dep', 'slow'], pnpm: { onlyBuiltDependencies: ['slow'] } },
    dep: {},
  });
  await lock(area, 'app', 'pnpm');
  const { child } = await startHeld(area, 'bootstrap --ci');
  child.kill('SIGKILL');
  await child;
  area.edit('app/package.json', (manifest) => (manifest.version = '1.0.1'));
  await area.lank('ls');
  expect(area.git('app', 'diff', '--numstat')).toBe('1\t1\tpackage.json');
  expect(area.json('app/package.json')).toMatchObject({ version: '1.0.1', dependencies: { dep: '^1.0.0' } });
});

test('Ctrl-C ends the installer and restores the repo at once', async () => {
  const area = registry.area({ app: { dependsOn: ['lib', 'slow'] }, lib: {} });
  const { child, scriptPid } = await startHeld(area, 'bootstrap');
  child.kill('SIGINT');
  expect((await child).exitCode).toBe(130);
  expect(isRunning(scriptPid)).toBe(false);
  expectClean(area, 'app');
});

test('a second bootstrap and a link wait for the first, say so, and find the work done', async () => {
  const area = registry.area({ app: { dependsOn: ['lib', 'slow'] }, lib: {} });
  const { child } = await startHeld(area, 'bootstrap');
  const later = ['bootstrap', 'link'].map((command) => area.tryLank(command));
  await Promise.all(later.map(({ stderr }) => once(stderr, 'data')));
  expect(area.exists('app/node_modules/lib')).toBe(false);
  area.remove('../hold');
  for (const run of await Promise.all(later))
    expect(run).toMatchObject({ exitCode: 0, stderr: expect.stringContaining('waiting for another lank') });
  expect((await child).exitCode).toBe(0);
  expect(area.takeRan()).toEqual(['slow:postinstall']);
  expectClean(area, 'app');
});

test("a root's postinstall may call lank bootstrap, whoever runs it", async () => {
  const root = {
    name: 'root',
    private: true,
    scripts: { postinstall: noted(`node "${lankBin}" bootstrap`) },
  };
  const area = registry.monorepo(
    { a: { dependsOn: ['b'], scripts: { prepare: noted() } }, b: {} },
    { 'package.json': root },
  );
  await area.must('npm', ['install', '--no-package-lock']);
  expect(area.takeRan()).toEqual(['root:postinstall', 'a:prepare']);
  expect(await area.required('packages/a', 'b')).toBe('b');

  expect((await area.lank('bootstrap --force')).stderr).toContain('skipped, because an install of this area');
  expect(area.takeRan()).toEqual(['a:prepare', 'root:postinstall']);
});
