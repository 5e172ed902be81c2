import { renameSync } from 'node:fs';
import { expect, test } from 'vitest';
import { createArea, createSandbox, isRunning, until } from '../support/area.js';
import { save, startWatch } from './watching.js';

const NOTE = 'echo "ran $LANK_PACKAGE_NAME"';
const ranIn = (printed) => [...printed.matchAll(/^ran (.*)$/gm)].map(([, name]) => name);
const chain = (more) =>
  createArea({ app: { dependsOn: ['lib'] }, lib: { dependsOn: ['base'], ...more }, base: {}, other: {} });

test('a script runs once, and then in what changed and its dependents, in order', async () => {
  const scripts = { build: 'echo "ran $npm_package_name"' };
  const area = createArea({
    app: { dependsOn: ['mid'], scripts },
    mid: { dependsOn: ['lib'] },
    lib: { scripts },
    other: { scripts },
  });
  const { first, after } = await startWatch(area, 'watch build -- x');
  expect(ranIn(first).sort()).toEqual(['app x', 'lib x', 'other x']);
  const printed = await after(() => area.write('lib/src/new/a.js', ''));
  expect([ranIn(printed), printed]).toEqual([
    ['lib x', 'app x'],
    expect.stringContaining('Changed: lib/src/new/a.js'),
  ]);
  expect(ranIn(await after(() => area.remove('mid/index.js')))).toEqual(['app x']);
});

test('outputs, ignored files and a save with no change start nothing, and dependencies outside the selection count', async () => {
  const area = chain({
    nx: { targets: { gen: { outputs: ['{projectRoot}/gen'] } } },
    files: { '.gitignore': '*.log\ncache/\n', 'gen/tracked.js': '' },
  });
  area.write({ 'lib/cache/old': '', 'lib/notes/a.log': '' });
  const { after } = await startWatch(area, ['watch', '--scope', 'app', '--', NOTE]);
  const printed = await after(() => {
    for (const path of [
      'a.log',
      'cache/new',
      'gen/tracked.js',
      'gen/b.js',
      'dist/a.js',
      'node_modules/x/a.js',
    ])
      area.write(`lib/${path}`, 'x');
    save(area, 'lib/index.js', area.read('lib/index.js'));
    area.write({ 'other/index.js': '', 'lib/notes/real.md': '' });
  });
  expect([/Changed: .*/.exec(printed)[0], ranIn(printed)]).toEqual(['Changed: lib/notes/real.md', ['app']]);
  await after(() => save(area, 'lib/.gitignore', '*.log\n'));
  expect(await after(() => area.write('lib/cache/later', ''))).toContain('Changed: lib/cache/later');
});

test('a burst is one run', async () => {
  const area = chain();
  for (let index = 0; index < 50; index++) area.write(`draft/${index}.js`, '');
  const { after } = await startWatch(area, ['watch', '--', NOTE]);
  const printed = await after(() => renameSync(area.path('draft'), area.path('lib/src')));
  expect([ranIn(printed), printed]).toEqual([['lib', 'app'], expect.stringContaining('and 49 more files')]);
});

test('a failure holds back its dependents only, and the watch goes on', async () => {
  const area = chain({ files: { broken: '' } });
  const { first, after } = await startWatch(area, ['watch', '-s', '--', `[ ! -f broken ] && ${NOTE}`]);
  expect(ranIn(first).sort()).toEqual(['base', 'other']);
  expect(first).toMatch(/app was not started\n.*lib failed/);
  expect(ranIn(await after(() => area.remove('lib/broken')))).toEqual(['lib', 'app']);
});

test('a branch switch that changes the graph, and a broken package.json, are survived', async () => {
  const area = createSandbox({ '.lankrc.json': ['kit'], 'kit/package.json': { workspaces: ['packages/*'] } });
  area.addPackage('kit/packages/a');
  area.commit('kit');
  area.git('kit', 'checkout', '-qb', 'next');
  area.addPackage('kit/packages/a', { dependsOn: ['b'] });
  area.addPackage('kit/packages/b');
  area.commit('kit');
  area.git('kit', 'checkout', '-q', 'main');
  const { after } = await startWatch(area, ['watch', '--', NOTE]);
  const both = /ran b\n[^]*ran a\n[^]*Watching 2 projects/;
  await after(() => area.git('kit', 'checkout', '-q', 'next'), both);
  expect(
    await after(() => area.write('kit/packages/b/package.json', '<<<<<<< HEAD'), /Waiting for a change/),
  ).toContain('b/package.json');
  await after(() => area.addPackage('kit/packages/b', { version: '1.1.0' }), both);
  await after(() => area.git('kit', 'checkout', '-qf', 'main'), /ran a\n[^]*Watching 1 project/);
});

test('an edit during a run gets a run of its own', async () => {
  const area = createArea({ lib: {} });
  area.write('go', '');
  const line = 'cp index.js ../seen; until [ -f ../go ]; do sleep 0.02; done';
  const { child } = await startWatch(area, ['watch', '--', line]);
  area.remove('go');
  area.write('lib/index.js', 'one');
  await until(() => area.read('seen') === 'one');
  area.write({ 'lib/index.js': 'two', go: '' });
  await until(() => area.read('seen') === 'two');
  child.kill('SIGINT');
  expect((await child).exitCode).toBe(130);
});

test('Ctrl-C ends a task that is running, and what it started', async () => {
  const area = createArea({ lib: {} });
  const child = area.tryLank([
    'watch',
    '--',
    `sh -c 'echo $$ > ../up; mv ../up ../pid; exec sleep 600'; true`,
  ]);
  await until(() => area.exists('pid'));
  child.kill('SIGINT');
  expect([(await child).exitCode, isRunning(area.read('pid'))]).toEqual([130, false]);
});

test('a task that writes its own sources does not run for ever', async () => {
  const area = createArea({ lib: { files: { stamp: '' } } });
  const { first, after } = await startWatch(area, ['watch', '--', 'echo x >> stamp']);
  const warning = /lib\/stamp changed during 5 runs in a row.*have git ignore it/;
  if (!warning.test(first)) await after(() => undefined, warning);
  expect(area.read('lib/stamp')).toBe('x\n'.repeat(5));
});

test("a copy is refreshed between the library's build and the app's, and after a build from outside", async () => {
  const area = createArea({
    app: { dependsOn: ['lib'] },
    lib: { files: { '.npmignore': '', 'src.txt': 'one' } },
  });
  area.write('lib/dist/out', 'none');
  await area.lank('link --mode copy');
  const line =
    'if [ -f src.txt ]; then cp src.txt dist/out; else echo "ran $(cat node_modules/lib/dist/out)"; fi';
  const { first, after } = await startWatch(area, ['watch', '--', line]);
  expect(ranIn(first)).toEqual(['one']);
  expect(ranIn(await after(() => save(area, 'lib/src.txt', 'two')))).toEqual(['two']);
  area.write('lib/dist/more', 'from tsc');
  await until(() => area.exists('app/node_modules/lib/dist/more'));
});

test('a wrong call names its remedy, and --dry-run only prints', async () => {
  const area = chain({ scripts: { build: 'true' } });
  expect(await area.tryLank('watch')).toMatchObject({
    exitCode: 2,
    stderr: expect.stringContaining('`lank watch build`'),
  });
  expect(await area.tryLank('watch biuld')).toMatchObject({
    exitCode: 2,
    stderr: expect.stringMatching(/E_NO_TARGET[^]*The nearest: build/),
  });
  expect((await area.lank('watch build --dry-run')).stdout).toBe('lib: npm run build');
});
