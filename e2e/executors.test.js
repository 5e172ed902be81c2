import { expect, test } from 'vitest';
import { isRunning, until } from '../test/support/area.js';
import { createWorkspace, logged } from './support/workspace.js';

test.each([false, true])(
  'lank-link is a hit on a linked area, and never on a lost link (daemon: %s)',
  async (daemon) => {
    const area = await createWorkspace(
      'A',
      { app: { dependsOn: ['lib'] }, lib: { dependsOn: ['base'] }, base: {} },
      { daemon },
    );
    const hits = async (flags = '') =>
      Number(/for (\d) out of 3 tasks/.exec((await area.nx(`run-many -t lank-link${flags}`)).all)?.[1] ?? 0);
    await hits();
    await hits();
    expect(await hits()).toBe(3);

    for (let loss = 0; loss < 2; loss++) {
      area.remove('lib/node_modules/base');
      area.addPackage('lib/node_modules/base', { files: { 'index.js': 'module.exports = "installed"' } });
      expect(await hits()).toBe(2);
      expect(await area.node('lib', `console.log((await import('base')).default)`)).toBe('base');
    }
    await hits(' --mode=node-path');
    expect(area.exists('lib/node_modules/base')).toBe(false);
    await hits();
    expect(area.exists('lib/node_modules/base')).toBe(true);
  },
);

test('lank-exec takes a line or words, in a batch and alone, under any target name', async () => {
  const area = await createWorkspace(
    'A',
    { app: {}, lib: {} },
    { nxJson: { plugins: [{ plugin: 'nx-lank', options: { execTargetName: 'x' } }] } },
  );
  expect((await area.nx(['run-many', '-t', 'x', '--command=git status > status'])).all).toContain(
    'Running 2 tasks with nx-lank:exec',
  );
  expect(area.read('lib/status')).toContain('On branch main');
  await area.nx([
    'run-many',
    '-t',
    'x',
    '--',
    'printf',
    '<%s>',
    'a b',
    '',
    '-x',
    '$LANK_PACKAGE_NAME',
    '>',
    'words',
  ]);
  expect(area.read('lib/words')).toBe('<a b><><-x><lib>');
  expect((await area.nx(['run', 'lib:x', '--batch=false', '--command=pwd'])).all).toContain(area.path('lib'));
  expect(await area.tryNx('run lib:x')).toMatchObject({
    exitCode: 1,
    all: expect.stringContaining('x needs a command'),
  });
});

test('a batch keeps order and --parallel, and skips what comes after a failure', async () => {
  const build = (command) => ({ scripts: { build: logged(command) } });
  const overlap = 'echo + >> ../load; sleep 0.3; echo - >> ../load';
  const area = await createWorkspace(
    'A',
    {
      app: { dependsOn: ['lib'], ...build() },
      lib: { dependsOn: ['base'], ...build('echo broke; exit 3') },
      base: build(),
      other: build(),
    },
    { nxJson: { targetDefaults: { build: { dependsOn: ['^build'] } } } },
  );
  const { exitCode, all } = await area.tryNx('run-many -t build');
  expect([exitCode, area.logged().filter((task) => task !== 'other:build')]).toEqual([
    area.statusAfterSkips,
    ['base:build', 'lib:build'],
  ]);
  expect(area.logged()).toContain('other:build');
  expect(all).toMatch(/broke[^]*exit status 3[^]*not run[^]*app:build[^]*Failed tasks:\s+- lib:build/);

  for (const most of [1, 4]) {
    area.write('load', '');
    await area.nx(['run-many', '-t', 'lank-exec', `--parallel=${most}`, `--command=${overlap}`]);
    let running = 0;
    const peak = Math.max(
      ...area
        .read('load')
        .trim()
        .split('\n')
        .map((sign) => (running += sign === '+' ? 1 : -1)),
    );
    expect(peak > 1).toBe(most > 1);
  }
});

test.each(['SIGINT', 'SIGKILL'])("%s to Nx ends a batch's whole process tree", async (signal) => {
  const server = `require('fs').writeFileSync('pid', String(process.pid)); console.log('listening'); setInterval(() => {}, 1000);`;
  const area = await createWorkspace('A', {
    app: {},
    lib: { scripts: { start: `sh -c 'node server.js && true'` }, files: { 'server.js': server } },
  });
  const running = area.tryNx('run lib:start');
  let printed = '';
  running.stdout.on('data', (chunk) => (printed += chunk));
  await until(() => printed.includes('listening'));
  running.kill(signal);
  await until(() => !isRunning(area.read('lib/pid')));
  expect((await running).exitCode).not.toBe(0);
});

test("scripts are targets, with their arguments, their repo's package manager and their nx key", async () => {
  const who = `node -p "process.env.npm_config_user_agent.split('/')[0] + JSON.stringify(process.argv.slice(1))" --`;
  const area = await createWorkspace('A', {
    app: { scripts: { who: 'nx run-many -t who' } },
    lib: {
      scripts: { who, prewho: 'true', postinstall: 'true', 'test:unit': 'true', dev: 'pwd > served' },
      files: { 'pnpm-lock.yaml': '' },
      nx: {
        tags: ['own'],
        targets: {
          dev: { continuous: true },
          where: { command: 'pwd > here', options: { cwd: '{projectRoot}' } },
        },
      },
    },
    picky: { scripts: { a: 'true', b: 'true' }, nx: { includedScripts: ['a'] } },
  });
  const { nodes } = await area.graph();
  const scriptsOf = (name) =>
    Object.keys(nodes[name].data.targets)
      .filter((target) => !/^(lank-|publish$)/.test(target))
      .sort();
  expect(['app', 'lib', 'picky'].map(scriptsOf)).toEqual([[], ['dev', 'test:unit', 'where', 'who'], ['a']]);
  expect(nodes.lib.data.tags).toEqual(['own', 'npm:public']);

  expect((await area.nx(['run', 'lib:who', '--', '--grep', 'a b'])).all).toContain('pnpm["--grep","a b"]');
  await area.nx('run lib:where');
  await area.tryNx('run lib:dev');
  expect([area.read('lib/here'), area.read('lib/served')]).toEqual([1, 2].map(() => `${area.path('lib')}\n`));
});

test.each(['A', 'C'])('a cycle runs in layout %s', async (layout) => {
  const scripts = { build: logged() };
  const area = await createWorkspace(
    layout,
    {
      app: { dependsOn: ['lib'], scripts },
      lib: { dependsOn: ['glue'], scripts },
      glue: { devDependencies: { app: '1' } },
    },
    { nxJson: { targetDefaults: { build: { dependsOn: ['^build'], cache: true } } } },
  );
  const order = await area.ran('run-many -t build');
  // In a monorepo the scripts are Nx's own targets, and Nx chooses where to break the cycle.
  expect(layout === 'A' ? order : order.toSorted().reverse()).toEqual(['lib:build', 'app:build']);
  expect((await area.graph()).edges).toContain('glue -> app');
});
