import { afterAll, beforeAll, expect, test } from 'vitest';
import { createArea, createSandbox } from '../support/area.js';
import { upload } from '../support/upload.js';
import { startRegistryWith } from './toolchain.js';

let registry;
beforeAll(async () => {
  registry = await startRegistryWith(['typescript', '@types/node', 'undici-types']);
  await upload(registry, 'pad', { version: '1.4.0' });
});
afterAll(() => registry.stop());

function areaWithKit() {
  const area = createArea({ app: {}, lib: { version: '1.2.0' }, kit: { workspaces: ['packages/*'] } });
  area.env = registry.env;
  return area;
}

test.each([
  ['js', 'module', 'src'],
  ['js', 'commonjs', 'src'],
  ['ts', 'module', 'dist'],
  ['ts', 'commonjs', 'dist'],
])('a new repo in %s as %s builds, tests, packs and runs with no edit', async (language, type, folder) => {
  const area = areaWithKit();
  await area.lank(`create hello --new-repo --bin --language ${language} --type ${type} --dependencies lib`);
  await area.must('npm', ['run', 'build'], { cwd: 'hello' });
  expect((await area.must('npm', ['test'], { cwd: 'hello' })).stdout).toMatch(/pass 1\n/);
  const { stdout } = await area.must('npm', ['pack', '--dry-run', '--json'], { cwd: 'hello' });
  const [{ files }] = JSON.parse(stdout.slice(stdout.indexOf('[')));
  expect(files.map(({ path }) => path).filter((path) => !path.endsWith('.d.ts'))).toEqual(
    expect.arrayContaining([`${folder}/cli.js`, `${folder}/index.js`]),
  );
  expect((await area.must('node', [`hello/${folder}/cli.js`, 'you'])).stdout).toBe('Hello, you!');
  expect(await area.node('hello', "console.log((await import('lib')).default)")).toBe('lib');
  expect([area.git('hello', 'status', '--porcelain'), area.git('hello', 'log', '--format=%s')]).toEqual([
    '',
    'Create hello',
  ]);
});

test('a package in a listed monorepo is listed, installed and linked, both ways', async () => {
  const area = areaWithKit();
  area.edit('app/package.json', (manifest) => (manifest.dependencies = { ui: '^0.1.0' }));
  await area.lank('create ui --repo kit --dependencies lib,pad --tags web --private', { cwd: 'app' });
  expect(area.json('kit/packages/ui/package.json')).toMatchObject({
    private: true,
    dependencies: { lib: '^1.2.0', pad: '^1.4.0' },
  });
  expect(await area.node('kit/packages/ui', "console.log((await import('pad')).default)")).toBe('pad');
  expect(await area.node('app', "console.log((await import('ui')).greet('app'))")).toBe('Hello, app!');
  expect((await area.lank('ls --all --tags web')).stdout).toMatch(/^ui\b/);
  expect(area.exists('kit/packages/ui/.gitignore')).toBe(false);
});

test('a repo that is no monorepo has its new package listed in the .lankrc, and stays a project', async () => {
  const area = areaWithKit();
  await area.lank('create ui', { cwd: 'app' });
  expect(area.json('.lankrc.json').ui).toEqual({ path: 'app/packages/ui' });
  expect(JSON.parse((await area.lank('ls --json')).stdout).map(({ name }) => name)).toEqual([
    'app',
    'lib',
    'ui',
  ]);
});

test('a dry run and an unknown dependency change nothing', async () => {
  const area = areaWithKit();
  const before = area.snapshot();
  const { files } = JSON.parse((await area.lank('create ui --new-repo --dry-run --json')).stdout);
  expect(files).toContainEqual({ action: 'update', path: area.path('.lankrc.json') });
  expect(await area.tryLank('create ui --dependencies lbi')).toMatchObject({
    exitCode: 1,
    stderr: expect.stringMatching(/E_NO_DEPENDENCY[^]*Did you mean lib/),
  });
  expect(area.snapshot()).toEqual(before);
});

test('a failed install names the cause, and leaves a whole, linked package', async () => {
  const area = areaWithKit();
  const { exitCode, stderr } = await area.tryLank('create ui --dependencies lib,pad@^9.0.0');
  expect([exitCode, stderr]).toEqual([1, expect.stringMatching(/E_INSTALL[^]*pad@\^9/)]);
  expect(
    Object.keys(area.snapshot('kit/packages/ui/node_modules')).filter((path) => /^\w/.test(path)),
  ).toEqual(['lib']);
});

test('an empty folder becomes a monorepo whose first package passes its test', async () => {
  const area = createSandbox();
  await area.lank('init');
  await area.lank('create first');
  expect((await area.lank('run test')).all).toMatch(/pass 1\n/);
});
