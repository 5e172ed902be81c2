import { chmodSync } from 'node:fs';
import { expect, test } from 'vitest';
import { createArea, createSandbox } from '../support/area.js';

const names = async (area, cwd) =>
  JSON.parse((await area.lank('ls --json', { cwd })).stdout).map(({ name }) => name);

function besideApp(files) {
  const area = createSandbox();
  area.addRepo('app', { files });
  area.cwd = 'app';
  return area;
}

test("a new repo lies beside the others, is listed in the file's own shape, and takes after them", async () => {
  const area = besideApp({
    '.lankrc.js': 'module.exports = {\n  app: {}, // the shop\n};\n',
    '.editorconfig': 'root = true\n',
    LICENSE: 'MIT text\n',
  });
  area.edit('app/package.json', (manifest) => Object.assign(manifest, { name: '@acme/app', license: 'MIT' }));
  await area.lank('create ui --new-repo --tags web');
  expect(area.read('app/.lankrc.js')).toBe(
    "module.exports = {\n  app: {}, // the shop\n  ui: { tags: ['web'] },\n};\n",
  );
  expect(area.git('ui', 'ls-files').split('\n')).toEqual(
    expect.arrayContaining(['.editorconfig', 'LICENSE']),
  );
  expect(await names(area)).toEqual(['@acme/app', '@acme/ui']);
});

test('a list that is made by code stays as it is, and the line to add is printed', async () => {
  const config = "module.exports = 'app'.split(' ');\n";
  const area = besideApp({ '.lankrc.js': config });
  expect((await area.lank('create ui --new-repo -q')).stderr).toMatch(/line 1 exports:\n +'ui',/);
  expect([area.read('app/.lankrc.js'), area.exists('ui/.git')]).toEqual([config, true]);
});

test.each([
  ['a lone monorepo gets a .lankrc', { 'lerna.json': { packages: ['.'] } }, true],
  ['a glob that reaches the siblings needs none', { 'lerna.json': { packages: ['../*'] } }, false],
])('%s', async (_, files, hasLankrc) => {
  const area = besideApp(files);
  await area.lank('create ui --new-repo');
  expect([area.exists('ui/.git'), area.exists('app/.lankrc.json')]).toEqual([true, hasLankrc]);
  expect(await names(area)).toEqual(['app', 'ui']);
});

test('at the top of a plain folder of checkouts, a package is a new checkout', async () => {
  const area = createSandbox();
  area.addRepo('app');
  await area.lank('create ui');
  expect([await names(area), area.exists('.lankrc.json')]).toEqual([['app', 'ui'], false]);
});

test('a parent that ignores its repos ignores the new one, in any folder', async () => {
  const area = createArea({ app: {} });
  area.write('.gitignore', '/app');
  area.commit('.');
  await area.lank('create ui --new-repo --directory vendor/ui');
  expect([area.read('.gitignore'), area.json('.lankrc.json').ui]).toEqual([
    '/app\n/vendor/ui\n',
    { path: 'vendor/ui' },
  ]);
});

test.each(['app', 'absent', 'stranger', 'notes', 'UI'])(
  '%s is refused before anything is written',
  async (name) => {
    const area = besideApp({ '.lankrc.json': ['app', 'absent'] });
    area.addRepo('stranger');
    area.write('notes/todo.txt', 'keep');
    const before = area.snapshot();
    expect((await area.tryLank(`create ${name} --new-repo`)).stderr).toMatch(/E_NAME_(TAKEN|INVALID)/);
    expect(area.snapshot()).toEqual(before);
  },
);

test('with no git identity, or a hook that refuses the commit, nothing is left behind', async () => {
  const area = createArea({ app: {} });
  area.write({
    'hooks/pre-commit': '#!/bin/sh\necho not today\nexit 1\n',
    gitconfig: `[core]\nhooksPath = ${area.path('hooks')}\n`,
  });
  chmodSync(area.path('hooks/pre-commit'), 0o755);
  const before = area.snapshot();
  const create = async (env) => (await area.tryLank('create @acme/ui --new-repo', { env })).stderr;
  expect(await create({ GIT_AUTHOR_NAME: '' })).toContain('E_GIT_IDENTITY');
  expect(await create({ GIT_CONFIG_GLOBAL: area.path('gitconfig') })).toContain('not today');
  expect(area.snapshot()).toEqual(before);
});

test('a run that was killed after it listed the repo is finished by the next', async () => {
  const area = createArea({ app: {} });
  area.write({ '.lankrc.json': ['app', 'ui'], '.ui.lank-draft/package.json': '{ "na' });
  await area.lank('create ui --new-repo');
  expect([await names(area), area.exists('.ui.lank-draft')]).toEqual([['app', 'ui'], false]);
});
