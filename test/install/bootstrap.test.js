import { describe, expect, test } from 'vitest';
import { checkout } from '../support/sandbox.js';
import { expectClean, lock, LOCKFILES, noted, release, TOOL, useRegistry } from './support.js';

const registry = useRegistry([
  release('dep', '1.0.0'),
  release('dep', '1.1.0'),
  release('known', '1.0.0'),
  release('known', '9.0.0'),
  release('built', '1.0.0', { scripts: { postinstall: noted() } }),
  TOOL,
]);

test('an area that mixes npm, pnpm and Yarn is installed, linked and prepared in order, once', async () => {
  const scripts = (prepare) => ({ preinstall: noted(), postinstall: noted(), prepare: noted(prepare) });
  const area = registry.area({
    app: { dependsOn: ['lib', 'dep'], scripts: scripts('greet'), files: { 'yarn.lock': '' } },
    lib: {
      dependsOn: ['base', 'tool'],
      bin: { greet: 'dist/greet.js' },
      scripts: scripts('tool && mkdir dist && cp greet.js dist'),
      files: { 'greet.js': 'console.log("hello from", require("base"));', 'pnpm-workspace.yaml': '' },
    },
    base: {
      dependsOn: ['dep'],
      scripts: { install: noted(), prepublish: noted() },
      files: { '.gitignore': '' },
    },
  });
  const { stdout } = await area.lank('bootstrap');
  expect(stdout).toContain('hello from base');
  expect(area.takeRan()).toEqual([
    ...['lib:preinstall', 'app:preinstall', 'base:install', 'base:prepublish'],
    ...['lib:postinstall', 'lib:prepare', 'app:postinstall', 'app:prepare'],
  ]);
  for (const mark of [
    'app/node_modules/.yarn-integrity',
    'lib/node_modules/.pnpm',
    'base/node_modules/.package-lock.json',
  ])
    expect(area.exists(mark), mark).toBe(true);
  expect(await area.required('app', 'dep')).toBe('dep@1.1.0');
  expect(registry.requests.filter((url) => /^\/(lib|base)\b/.test(url))).toEqual([]);
  expectClean(area, 'app', 'lib', 'base');

  registry.requests.length = 0;
  expect((await area.lank('bootstrap')).stdout).toContain('Nothing to do');
  expect([registry.requests, area.takeRan()]).toEqual([[], []]);

  area.remove('base/node_modules');
  area.remove('app/node_modules/dep');
  const { installs } = JSON.parse((await area.lank('bootstrap --json')).stdout);
  expect(installs.map(({ project }) => project)).toEqual(['app', 'base']);
  expect([await area.required('base', 'dep'), await area.required('app', 'dep')]).toEqual([
    'dep@1.1.0',
    'dep@1.1.0',
  ]);
});

describe.each(Object.keys(LOCKFILES))('with %s', (manager) => {
  test('the lockfile holds and stays, and --ci refuses one that is out of date', async () => {
    const area = registry.area({ app: { dependencies: { dep: '1.0.0', known: '^1.0.0' } }, known: {} });
    await lock(area, 'app', manager);
    area.write(
      'app/package.json',
      area.read('app/package.json').replaceAll('  ', '\t').replaceAll('\n', '\r\n').trim(),
    );
    area.commit('app');
    await area.lank(manager === 'pnpm' ? 'bootstrap -- --frozen-lockfile' : 'bootstrap --ci');
    expect([await area.required('app', 'dep'), await area.required('app', 'known')]).toEqual([
      'dep@1.0.0',
      'known',
    ]);
    expectClean(area, 'app');

    area.edit('app/package.json', ({ dependencies }) => (dependencies.tool = '^1.0.0'));
    area.commit('app');
    const { exitCode, stderr } = await area.tryLank('bootstrap --ci');
    expect([exitCode, stderr]).toEqual([1, expect.stringContaining('failed for app')]);
    expect(await area.required('app', 'known')).toBe('known');
    expectClean(area, 'app');
  });

  test('a repo with workspaces is installed once, at its root', async () => {
    const area = registry.area({ outside: {} });
    area.write({
      '.lankrc.json': ['kit', 'outside'],
      'kit/.gitignore': 'node_modules\n',
      'kit/package.json': {
        private: true,
        workspaces: ['packages/*'],
        devDependencies: { outside: '^1.0.0' },
      },
      ...(manager === 'pnpm' && { 'kit/pnpm-workspace.yaml': 'packages: [packages/*]\n' }),
    });
    area.addPackage('kit/packages/a', { dependsOn: ['b', 'outside', 'dep'], scripts: { prepare: noted() } });
    area.addPackage('kit/packages/b', { dependsOn: ['outside'], scripts: { prepare: noted() } });
    area.commit('kit');
    const { installs } = JSON.parse(
      (await area.lank(`bootstrap --json --use-workspaces --npm-client ${manager}`)).stdout,
    );
    expect(installs.map(({ path }) => path)).toEqual([area.path('kit')]);
    expect(area.takeRan()).toEqual(['b:prepare', 'a:prepare']);
    const all = `console.log((await Promise.all(['b', 'outside', 'dep'].map((name) => import(name)))).map((m) => m.default).join())`;
    expect(await area.node('kit/packages/a', all)).toBe('b,outside,dep@1.1.0');
    expect(await area.required('kit', 'outside')).toBe('outside');
    expectClean(area, 'kit');
  });
});

test("newer Yarn installs into node_modules, and Plug'n'Play is refused", async () => {
  const settings = `npmRegistryServer: ${registry.url}\nunsafeHttpWhitelist: [127.0.0.1]\nenableTelemetry: false\nnpmMinimalAgeGate: 0\n`;
  const area = registry.area({
    app: {
      dependsOn: ['dep'],
      bin: { app: 'dist/cli.js' },
      files: { '.yarnrc.yml': settings, '.gitignore': 'node_modules\n.yarn\n' },
    },
    lib: {},
  });
  area.symlink(`${checkout}/node_modules/@yarnpkg/cli-dist/bin/yarn.js`, '../bin/yarn');
  area.env = {
    ...area.env,
    YARN_GLOBAL_FOLDER: area.path('../berry'),
    YARN_REGISTRY: undefined,
    YARN_DISABLE_SELF_UPDATE_CHECK: undefined,
  };
  const yarn = area.path('../bin/yarn');
  const bootstrap = ['bootstrap', '--npm-client', yarn, '-m', 'app'];
  expect((await area.tryLank(bootstrap)).stderr).toMatch(/E_PLUG_AND_PLAY[^]*nodeLinker: node-modules/);

  area.write('app/.yarnrc.yml', `${settings}nodeLinker: node-modules\n`);
  await area.must(yarn, ['install', '--mode=update-lockfile'], { cwd: 'app' });
  area.edit('app/package.json', (manifest) =>
    Object.assign(
      manifest,
      { bin: { app: 'dist/cli.js' } },
      { dependencies: { lib: '^1.0.0', dep: '^1.0.0' } },
    ),
  );
  area.commit('app');
  await area.lank([...bootstrap, '--ci']);
  expect([await area.required('app', 'dep'), await area.required('app', 'lib')]).toEqual([
    'dep@1.1.0',
    'lib',
  ]);
  expectClean(area, 'app');

  area.edit('app/package.json', ({ dependencies }) => (dependencies.tool = '^1.0.0'));
  area.commit('app');
  expect((await area.tryLank([...bootstrap, '--ci'])).stderr).toContain(
    'yarn.lock of app lacks tool@npm:^1.0.0',
  );
  expectClean(area, 'app');
});

test('a sibling is used although the registry has a newer package of its name', async () => {
  const area = registry.area({
    app: { dependencies: { known: '*' }, devDependencies: { dep: '*' } },
    known: {},
  });
  await area.lank('bootstrap --npm-client pnpm');
  expect(await area.required('app', 'known')).toBe('known');
  expectClean(area, 'app');
});

test("inside a monorepo a version that does not fit is the registry's, unless --force-local", async () => {
  const area = registry.monorepo({ app: { dependsOn: ['known'] }, known: { version: '2.0.0-beta.1' } });
  expect((await area.lank('bootstrap')).stderr).toContain("at 2.0.0-beta.1: the registry's copy is used");
  expect(await area.required('packages/app', 'known')).toBe('known@1.0.0');
  await area.lank('bootstrap --force-local');
  expect(await area.required('packages/app', 'known')).toBe('known');
});

test("Yarn 1, clean and unlink leave a linked sibling's checkout alone", async () => {
  const area = registry.area({
    app: { dependsOn: ['lib', 'dep'], files: { 'yarn.lock': '' } },
    lib: { dependsOn: ['tool'] },
  });
  area.symlink('../../lib', 'app/node_modules/lib');
  await area.lank('bootstrap');
  area.write('lib/uncommitted.js', 'work');
  const before = area.snapshot('lib');
  await area.lank('bootstrap --force -m app');
  await area.lank('clean --yes -m app');
  await area.lank('unlink -m app');
  expect(area.snapshot('lib')).toEqual(before);
  expect(area.exists('app/node_modules')).toBe(false);
});

test('--ci does not empty the node_modules that Nx runs from, and still checks the lockfile', async () => {
  const area = registry.area({ app: { dependsOn: ['dep', 'known'] }, known: {} });
  await lock(area, 'app', 'npm');
  area.write('app/node_modules/.running', '');
  area.env.NX_WORKSPACE_ROOT = area.path('app');
  await area.lank('bootstrap --ci');
  expect([area.exists('app/node_modules/.running'), area.exists('app/node_modules/dep')]).toEqual([
    true,
    true,
  ]);
  area.edit('app/package.json', ({ dependencies }) => (dependencies.tool = '^1.0.0'));
  expect(await area.tryLank('bootstrap --ci')).toMatchObject({
    exitCode: 1,
    stderr: expect.stringContaining('missing: tool'),
  });
});

test('--ignore-scripts runs none, and the next bootstrap makes up for them', async () => {
  const area = registry.area({ app: { dependsOn: ['built'], scripts: { prepare: noted() } } });
  await area.lank('bootstrap --ignore-scripts');
  expect(area.takeRan()).toEqual([]);
  await area.lank('bootstrap');
  expect(area.takeRan()).toEqual(['built:postinstall', 'app:prepare']);
});

test("a repo's own ignore-scripts holds, and --ignore-prepublish skips that one script", async () => {
  const scripts = { prepublish: noted(), prepare: noted() };
  const area = registry.area({
    shy: { scripts, files: { '.npmrc': 'ignore-scripts=true\r\n' } },
    lib: { scripts },
  });
  await area.lank('bootstrap --ignore-prepublish');
  expect(area.takeRan()).toEqual(['lib:prepare']);
});

test("lerna.json's client and arguments reach its own packages only, before the words after --", async () => {
  const area = registry.area({ solo: { dependsOn: ['dep'] } });
  area.write({
    '.lankrc.json': ['solo', 'kit'],
    'kit/lerna.json': { npmClient: 'yarn', command: { bootstrap: { npmClientArgs: ['--production'] } } },
    'kit/package.json': { devDependencies: { tool: '1' } },
  });
  area.addPackage('kit/packages/a', { dependsOn: ['dep', 'solo'] });
  area.addPackage('kit/packages/b', { dependsOn: ['dep'] });
  const before = area.snapshot();
  const { stdout } = await area.lank('bootstrap --dry-run --ignore b -- --offline');
  expect(stdout.split('\n')).toEqual([
    expect.stringMatching(/^Would install kit \(root\): yarn install .* --production --offline$/),
    expect.stringMatching(/^Would install a: yarn install .* --production --offline$/),
    'Would install solo: npm install --no-save --no-audit --no-fund --offline',
    'Would link kit/packages/a/node_modules/solo -> solo',
  ]);
  expect(area.snapshot()).toEqual(before);
  expect((await area.lank('bootstrap -d --scope a')).stderr).toContain(
    'solo is linked, but is not installed',
  );
});

describe('hoisting', () => {
  test('the most common version goes to the root with its commands, and the others stay local', async () => {
    const common = { dependencies: { dep: '1.1.0' }, devDependencies: { tool: '^1.0.0' } };
    const area = registry.monorepo({
      a: common,
      b: common,
      c: { dependencies: { dep: '1.0.0', known: '^1.0.0', a: '^1.0.0' } },
    });
    area.addPackage('packages/a/node_modules/dep', { version: '0.1.0' });
    const { stderr } = await area.lank('bootstrap --hoist --nohoist kn*');
    expect(stderr).toContain('c keeps its own dep@1.0.0, which differs from the hoisted 1.1.0');
    expect([await area.required('packages/a', 'dep'), await area.required('packages/c', 'dep')]).toEqual([
      'dep@1.1.0',
      'dep@1.0.0',
    ]);
    const places = [
      'node_modules/dep',
      'node_modules/known',
      'packages/a/node_modules/dep',
      'packages/c/node_modules/known',
    ];
    expect(places.map((path) => area.exists(path))).toEqual([true, false, false, true]);
    expect((await area.must(area.path('packages/b/node_modules/.bin/tool'), [])).stdout).toBe('tool ran');
    expectClean(area, '.');

    area.write('lerna.json', { hoist: true, nohoist: 'kn*' });
    expect((await area.lank('bootstrap')).stdout).toContain('Nothing to do');
  });

  test('a repo with no package.json at its root gets none', async () => {
    const area = registry.monorepo({ a: { dependsOn: ['dep', 'tool'] } });
    area.remove('package.json');
    area.commit('.');
    await area.lank('bootstrap --hoist dep');
    expect(['node_modules/dep', 'packages/a/node_modules/tool'].map((path) => area.exists(path))).toEqual([
      true,
      true,
    ]);
    expectClean(area, '.');
  });
});

describe('bad input', () => {
  test.each([
    ['bootstrap lodash', {}, 2, /takes no "lodash"[^]*lank add/],
    ['bootstrap --npm-client nopm', {}, 127, /installed with nopm, which was not found/],
    ['bootstrap --use-workspaces', {}, 1, /E_NO_WORKSPACES/],
    [
      'bootstrap',
      { 'lerna.json': { npmClientArgs: [1] } },
      1,
      /"npmClientArgs" is not valid[^]*list of strings/,
    ],
  ])('%s %j', async (line, files, exitCode, stderr) => {
    const area = registry.monorepo({ a: { dependsOn: ['dep'] } }, files);
    const before = area.snapshot();
    expect(await area.tryLank(line)).toMatchObject({ exitCode, stderr: expect.stringMatching(stderr) });
    expect(area.snapshot()).toEqual(before);
  });

  test('nothing is installed through a node_modules that is a symlink', async () => {
    const area = registry.area({ app: { dependsOn: ['dep'] } });
    area.write('elsewhere/keep', 'me');
    area.symlink('../elsewhere', 'app/node_modules');
    expect((await area.tryLank('bootstrap')).stderr).toContain('E_MODULES_BLOCKED');
    expect(area.snapshot('elsewhere')).toEqual({ keep: 'me' });
  });
});
