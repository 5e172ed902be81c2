import { chmodSync } from 'node:fs';
import { expect, test } from 'vitest';
import { built, cachingNxJson, createBuiltArea } from './support/built-area.js';
import { createEmptyWorkspace, createWorkspace, logged } from './support/workspace.js';

const BUILD = 'run-many -t build';
const TEST = 'run-many -t test';

test.each([
  ['A', false],
  ['A', true],
  ['B', false],
  ['B, ignored', false],
  ['B, ignored', true],
  ['B, submodules', false],
  ['C', false],
])(
  'in layout %s (daemon: %s) a change misses for the project and its dependents only',
  async (layout, daemon) => {
    const area = await createBuiltArea(layout, { daemon });
    const ran = async (args) => (await area.ran(args)).sort().join(' ');
    expect((await area.ran(BUILD)).filter((task) => task !== 'other:build')).toEqual([
      'base:build',
      'lib:build',
      'app:build',
    ]);
    const first = area.snapshot('lib/dist');

    area.write('lib/src/new.txt', 'untracked');
    expect(await ran(BUILD)).toBe('app:build lib:build');
    expect(area.read('app/dist/index.js')).toContain('untracked');

    area.remove('lib/src/new.txt');
    area.remove('base/dist');
    area.write('lib/a.test.js', '// no part of production');
    expect(await ran(BUILD)).toBe('');
    expect([area.snapshot('lib/dist'), area.exists('base/dist/a.txt')]).toEqual([first, true]);

    await area.lank('unlink -m app');
    expect(await ran(BUILD)).toBe('app:build');
    expect(area.read('app/dist/index.js')).not.toContain('[["a.txt:a"],[[');
    expect(area.git('base', 'status', '--porcelain', '.')).toBe('');
  },
);

test('outputs are back before a dependent runs, also behind a hit, with arguments, and without the cached step', async () => {
  const area = await createBuiltArea('A');
  area.write('app/src/b.txt', '1');
  await area.nx(BUILD);
  for (const dir of ['lib', 'base']) area.remove(`${dir}/dist`);
  area.write('app/src/b.txt', '2');
  expect(await area.ran(`${BUILD} --batch=false`)).toEqual(['app:build']);

  await area.nx('run lib:build -- --flag');
  expect(['lib', 'base'].map((dir) => area.read(`${dir}/dist/index.js`).includes('--flag'))).toEqual([
    true,
    false,
  ]);
  await area.nx('run base:build -- --flag');
  expect(area.read('base/dist/index.js')).toContain('--flag');
  expect(await area.ran('run lib:build')).toEqual([]);
  expect(area.read('lib/dist/index.js')).not.toContain('--flag');

  area.write('base/src/a.txt', 'newer');
  expect(await area.ran('run base:build --excludeTaskDependencies')).toEqual(['base:build']);
  expect(area.read('base/dist/a.txt')).toBe('newer');
});

test('targets that Nx makes itself, with no named input, follow links and pins too', async () => {
  const run = (name) => ({ command: `echo app:${name} >> $RAN_LOG`, cache: true });
  const targets = {
    plain: run('plain'),
    literal: { ...run('literal'), inputs: ['{projectRoot}/*.js', '^default'] },
  };
  const app = { dependsOn: ['lib'], scripts: { test: logged() }, files: { 'project.json': { targets } } };
  const area = await createWorkspace(
    'B, submodules',
    { app, lib: {} },
    { nxJson: { targetDefaults: { test: { cache: true } } } },
  );
  const all = 'run-many -t test plain literal';
  await area.nx(all);
  await area.lank('link');
  expect((await area.ran(all)).sort()).toEqual(['app:literal', 'app:plain', 'app:test']);
  expect(await area.ran(all)).toEqual([]);

  area.write('app/new.js', '');
  await area.lank('pin');
  expect((await area.ran('affected -t test plain')).sort()).toEqual(['app:plain', 'app:test']);
  expect((await area.tryNx('affected -t literal')).all).toContain('E_UNPINNED');
});

test('a run that links and tests at once leaves no entry for the unlinked state', async () => {
  const targetDefaults = { test: { cache: true, dependsOn: ['lank-link'] }, check: { cache: true } };
  const scripts = { test: logged(), check: logged() };
  const area = await createWorkspace(
    'A',
    { app: { dependsOn: ['lib'], scripts }, lib: {} },
    { nxJson: { targetDefaults } },
  );
  expect(await area.ran('run-many -t lank-link check')).toEqual(['app:check']);
  await area.lank('unlink');
  expect(await area.ran('run app:check')).toEqual(['app:check']);
});

test("literal inputs, a package's nx key and a cached lank-exec mean what they mean anywhere", async () => {
  const targetDefaults = {
    't*': { cache: true, inputs: ['{projectRoot}/src/**/*'] },
    'lank-exec': { cache: true },
  };
  const nx = {
    namedInputs: { docs: ['{projectRoot}/*.md'] },
    targets: { test: { inputs: ['...', 'docs', { env: 'MODE' }] } },
  };
  const area = await createWorkspace(
    'A',
    { app: {}, lib: built([], { nx }), base: built() },
    { nxJson: { targetDefaults } },
  );
  await area.nx(TEST);
  for (const dir of ['lib', 'base']) area.write(`${dir}/README.md`, 'new');
  expect(await area.ran(TEST)).toEqual(['lib:test']);
  area.write('base/src/a.txt', 'changed');
  expect(await area.ran(TEST)).toEqual(['base:test']);
  expect(await area.ran(TEST, { env: { MODE: 'x' } })).toEqual(['lib:test']);

  const exec = ['run', 'lib:lank-exec', '--command=echo ran >> $RAN_LOG'];
  expect([await area.ran(exec), await area.ran(exec)]).toEqual([['ran'], []]);
  area.write('lib/index.js', '');
  expect(await area.ran(exec)).toEqual(['ran']);
});

test('what cannot be followed is an error that names it, and other targets still run', async () => {
  const nx = { targets: { test: { inputs: ['{projectRoot}/../outside/*'] } } };
  const area = await createBuiltArea('A', { packages: { other: built([], { nx }) } });
  expect((await area.tryNx(TEST)).all).toMatch(
    /other:test cannot be cached safely[^]*"{projectRoot}\/\.\.\/outside\/\*"/,
  );
  await area.nx('run base:build');
  area.edit('app/nx.json', ({ targetDefaults }) => delete targetDefaults['nx-lank:script']);
  expect(await area.tryNx(BUILD)).toMatchObject({
    exitCode: 1,
    all: expect.stringMatching(/E_UNCACHEABLE[^]*nx sync/),
  });
});

test('a symlinked package outside the workspace is one project, hashed from its real files', async () => {
  const area = createEmptyWorkspace();
  area.addRepo('outside', built([], { name: 'x' }));
  area.addPackage('mono/libs/y', built(['x']));
  area.symlink('../../outside', 'mono/libs/x');
  area.addRepo('mono', { files: { 'lerna.json': { packages: ['libs/*'] } } });
  area.install('mono', cachingNxJson);
  await area.init();
  const { nodes, edges } = await area.graph();
  expect([Object.keys(nodes).sort(), edges]).toEqual([['x', 'y'], ['y -> x']]);
  await area.nx(TEST);
  area.write('outside/src/a.txt', 'changed');
  expect((await area.ran(TEST)).sort()).toEqual(['x:test', 'y:test']);
  const hashed = (when) => area.read(`mono/.nx/workspace-data/lank/hashed/x.${when}`).split('\n');
  expect(hashed('now').filter((line) => !hashed('before').includes(line))).toEqual([
    expect.stringMatching(/^src\/a\.txt /),
  ]);
});

test('a script that is skipped because it started the run is not stored as a pass', async () => {
  const app = {
    scripts: { test: 'sh ci.sh' },
    files: { 'ci.sh': 'nx run-many -t test && echo app:ci >> "$RAN_LOG"' },
  };
  const area = await createWorkspace(
    'A',
    { app, lib: {} },
    { nxJson: { targetDefaults: { test: { cache: true } } } },
  );
  await area.must('npm', ['test']);
  area.write('../ran.log', '');
  expect((await area.tryNx('run app:test')).all).not.toContain('from the cache');
});

test("a sibling's script runs with the dotenv values that Nx hashed for its task", async () => {
  const area = await createWorkspace(
    'A',
    { app: {}, lib: { scripts: { test: 'echo "api=$API url=$URL"' } } },
    { nxJson: { targetDefaults: { test: { cache: true, inputs: ['default', { env: 'API' }] } } } },
  );
  area.write({ 'app/.env': 'API=dev\nHOST=example.com\n', 'app/.env.test': 'API=stage\nURL=$HOST/$API\n' });
  expect((await area.nx('run lib:test')).all).toContain('api=stage url=example.com/stage');
  expect((await area.nx('run lib:test', { env: { API: 'live' } })).all).toContain(
    'api=live url=example.com/live',
  );
});

test("a sibling's staged, renamed and deleted files, modes and lockfile each miss, and hit again when undone", async () => {
  const area = await createBuiltArea('A');
  await area.nx(BUILD);
  const changes = {
    staged: () => area.write('lib/src/a.txt', 'staged'),
    renamed: () => area.git('lib', 'mv', 'src/a.txt', 'src/b.txt'),
    deleted: () => area.remove('lib/index.js'),
    mode: () => chmodSync(area.path('lib/build.js'), 0o755),
    lockfile: () => area.write('lib/package-lock.json', { lockfileVersion: 3 }),
  };
  for (const [name, change] of Object.entries(changes)) {
    change();
    area.git('lib', 'add', '-A');
    expect(await area.ran(BUILD), name).toEqual(['lib:build', 'app:build']);
    area.git('lib', 'reset', '-q', '--hard');
    expect(await area.ran(BUILD), name).toEqual([]);
  }
});
