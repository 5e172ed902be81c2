import { expect, test } from 'vitest';
import { expectClean, lock, LOCKFILES, release, TOOL, useRegistry } from '../install/support.js';

const registry = useRegistry([
  release('dep', '1.0.0'),
  release('dep', '1.1.0'),
  release('known', '1.0.0'),
  TOOL,
]);

test.each(Object.keys(LOCKFILES))(
  'with %s, add and remove keep the links and the lockfile right',
  async (manager) => {
    const area = registry.area({ app: { dependsOn: ['known'] }, known: {}, lib: {} });
    await lock(area, 'app', manager);
    area.edit('app/package.json', ({ dependencies }) => (dependencies.lib = '^1.0.0'));
    area.commit('app');
    const seen = (...names) =>
      area.node(
        'app',
        `for (const name of ${JSON.stringify(names)}) console.log((await import(name)).default)`,
      );
    const lockfile = `app/${LOCKFILES[manager]}`;

    await area.lank('add dep --scope app');
    expect(Object.entries(area.json('app/package.json').dependencies)[0]).toEqual(['dep', '^1.1.0']);
    expect(await seen('dep', 'known', 'lib')).toBe('dep@1.1.0\nknown\nlib');
    expect(area.read(lockfile)).toMatch(/dep[^]*1\.1\.0[^]*known/);
    expect(area.read(lockfile)).not.toMatch(/\.\.\/|\b(link|file):/);
    expect((await area.lank('bootstrap')).stdout).toContain('Nothing to do');

    await area.lank('remove dep');
    expect(area.exists('app/node_modules/dep')).toBe(false);
    expect(await seen('known', 'lib')).toBe('known\nlib');
    expect(registry.requests.filter((url) => url.startsWith('/lib'))).toEqual([]);
    expectClean(area, 'app');
  },
);

test('a sibling is added to every other project and linked, with no registry', async () => {
  const area = registry.area({ app: {}, web: {}, lib: { version: '2.1.0' } });
  registry.requests.length = 0;
  await area.lank('add lib --dev');
  expect(['app', 'web', 'lib'].map((dir) => area.json(`${dir}/package.json`).devDependencies)).toEqual([
    { lib: '^2.1.0' },
    { lib: '^2.1.0' },
    undefined,
  ]);
  expect(await area.required('web', 'lib')).toBe('lib');
  await area.lank('remove lib -m web');
  expect(['app', 'web'].map((dir) => area.exists(`${dir}/node_modules/lib`))).toEqual([true, false]);
  expect(registry.requests).toEqual([]);
  expectClean(area, 'web');
});

test.each([
  ['dep@^1.0.0 --exact', {}, { dependencies: { dep: '1.1.0' } }],
  ['dep@~1.0.0 --optional', { dependencies: { dep: '1' } }, { optionalDependencies: { dep: '~1.0.0' } }],
  ['dep@1.0.0', { devDependencies: { dep: '0' } }, { devDependencies: { dep: '1.0.0' } }],
  ['dep@1 --peer --dev', {}, { devDependencies: { dep: '1' }, peerDependencies: { dep: '1' } }],
  ['old@npm:dep@1', {}, { dependencies: { old: 'npm:dep@1' } }],
  ['b -E', {}, { dependencies: { b: '1.0.0' } }],
  [
    'b',
    { dependencies: { c: 'workspace:*' } },
    { dependencies: { b: 'workspace:^1.0.0', c: 'workspace:*' } },
  ],
  ['b', { dependencies: { c: 'file:../c' } }, { dependencies: { b: 'file:../b', c: 'file:../c' } }],
])('add %s turns %j into %j', async (words, before, after) => {
  const area = registry.monorepo({ a: before, b: {}, c: {} });
  await area.lank(`add ${words} --scope a --no-bootstrap`);
  expect(area.json('packages/a/package.json')).toEqual({ name: 'a', version: '1.0.0', ...after });
});

test('add hoists where the last bootstrap did', async () => {
  const area = registry.monorepo({ a: { dependsOn: ['dep'] } });
  await area.lank('bootstrap --hoist');
  await area.lank('add tool@1');
  expect(['node_modules/tool', 'packages/a/node_modules/tool'].map((path) => area.exists(path))).toEqual([
    true,
    false,
  ]);
});

test.each([
  ['add missing', 1, /no version of missing@latest was found for app[^]*404/],
  ['add dep@^7 --exact', 1, /no version of dep@\^7[^]*the tags latest/],
  ['add dep@^7', 1, /No matching version[^]*manifests and lockfiles are as they were/],
  ['add @scope', 2, /does not begin with a package name/],
  ['add lib --scope lib', 2, /cannot be added to itself/],
  ['remove lbi', 2, /no selected project depends on "lbi"[^]*nearest names: lib/],
])('%s changes nothing', async (line, exitCode, stderr) => {
  const area = registry.area({ app: { dependsOn: ['lib'] }, lib: {} });
  await area.lank('link');
  const scope = line.includes('--scope') ? '' : ' --scope app';
  expect(await area.tryLank(line + scope)).toMatchObject({ exitCode, stderr: expect.stringMatching(stderr) });
  expect(await area.required('app', 'lib')).toBe('lib');
  expectClean(area, 'app', 'lib');
});

test('link convert makes one install at the root serve a lerna repo', async () => {
  const dev = (dep) => ({ devDependencies: { dep, tool: '^1.0.0' } });
  const area = registry.monorepo(
    {
      a: { dependsOn: ['b'], peerDependencies: { c: '^1.0.0' }, ...dev('1.1.0') },
      b: dev('1.1.0'),
      c: dev('1.0.0'),
    },
    { 'package.json': { private: true, dependencies: { known: '1' } } },
  );
  await area.lank('link convert --dry-run');
  expectClean(area, '.');
  expect((await area.lank('link convert')).stderr).toContain('c keeps its own dep@1.0.0');
  expect(area.json('package.json')).toEqual({
    private: true,
    dependencies: { a: 'file:packages/a', b: 'file:packages/b', c: 'file:packages/c', known: '1' },
    devDependencies: { dep: '1.1.0', tool: '^1.0.0' },
  });
  expect(area.json('packages/a/package.json')).toEqual({
    name: 'a',
    version: '1.0.0',
    dependencies: { b: 'file:../b' },
    peerDependencies: { c: '^1.0.0' },
  });
  expect((await area.lank('link convert')).stdout).toBe('No manifest has to change.');

  expect(JSON.parse((await area.lank('bootstrap --json')).stdout).installs).toMatchObject([
    { path: area.root },
  ]);
  expect([
    await area.required('packages/a', 'b'),
    await area.required('packages/a', 'dep'),
    await area.required('packages/c', 'dep'),
  ]).toEqual(['b', 'dep@1.1.0', 'dep@1.0.0']);
});

test('link convert refuses separate repos, and link takes no other word', async () => {
  const area = registry.area({ app: { dependsOn: ['lib'] }, lib: {} });
  expect((await area.tryLank('link convert')).stderr).toContain('E_NOTHING_TO_CONVERT');
  expect(await area.tryLank('link lib')).toMatchObject({
    exitCode: 2,
    stderr: expect.stringContaining('--scope'),
  });
  expectClean(area, 'app');
});
