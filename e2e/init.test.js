import { expect, test } from 'vitest';
import { createEmptyWorkspace, createWorkspace } from './support/workspace.js';

const INIT = 'g nx-lank:init --skipPackageJson --no-interactive';
// Nothing listens there, so any use of the network fails.
const offline = { env: { npm_config_registry: 'http://127.0.0.1:9', npm_config_offline: 'true' } };

function besideCheckouts() {
  const area = createEmptyWorkspace();
  area.addRepo('app', { dependsOn: ['lib'] });
  for (const dir of ['lib', 'stranger']) area.addRepo(dir);
  area.addRepo('second-clone', { name: 'lib' });
  area.install('app');
  return area;
}

test('init lists the related checkouts, keeps the format of nx.json, and can run twice', async () => {
  const area = besideCheckouts();
  area.write('app/nx.json', '{\r\n\t// ours\r\n\t"analytics": false\r\n}\r\n');
  const before = area.snapshot('app');
  await area.nx(`${INIT} --dry-run`, offline);
  expect(Object.keys(area.snapshot('app')).filter((path) => !path.startsWith('.nx/'))).toEqual(
    Object.keys(before),
  );

  expect((await area.nx(INIT, offline)).all).toContain('no dependency leads to them: stranger');
  expect(area.json('app/.lankrc.json')).toEqual(['app', 'lib']);
  expect(area.read('app/nx.json')).toMatch(
    /^{\r\n\t\/\/ ours\r\n\t"analytics": false,\r\n\t"plugins": \[\r\n\t\t"nx-lank"\r\n\t\],/,
  );
  expect(Object.keys(area.snapshot('app/.lank/repos'))).toEqual(['lib/', 'lib/pin.json', 'lib/stand-in.txt']);
  area.commit('app');
  await area.nx(INIT, offline);
  expect(area.git('app', 'status', '--porcelain')).toBe('');
});

test('init keeps a configuration that is there, and changes nothing where it is broken', async () => {
  const area = besideCheckouts();
  area.write('app/.lankrc.js', 'module.exports = ["app" "stranger"];');
  area.commit('app');
  const { exitCode, all } = await area.tryNx(INIT);
  expect(all).toMatch(/\.lankrc\.js cannot be read \(E_SYNTAX\)\s+Line 1/);
  expect([exitCode, /^\s+at /m.test(all), area.git('app', 'status', '--porcelain')]).toEqual([1, false, '']);

  area.write('app/.lankrc.js', 'module.exports = ["app", "stranger"];');
  await area.nx(INIT);
  expect([area.exists('app/.lankrc.json'), area.exists('app/.lank/repos/stranger')]).toEqual([false, true]);
});

test("lerna.json's globs name siblings, and a sibling monorepo's packages are projects", async () => {
  const area = createEmptyWorkspace();
  area.addRepo('app', {
    dependsOn: ['@kit/a'],
    files: { 'lerna.json': { packages: ['../*'] }, 'project.json': { name: 'storefront' } },
  });
  area.addPackage('kit/packages/a', { name: '@kit/a', dependencies: { '@kit/b': 'workspace:*' } });
  area.addPackage('kit/packages/b', { name: '@kit/b' });
  area.addRepo('kit', { workspaces: ['packages/*'] });
  area.install('app');
  await area.init();
  expect((await area.graph()).edges).toEqual(['@kit/a -> @kit/b', 'storefront -> @kit/a']);
  await area.nx('run storefront:lank-link');
  expect(area.exists('app/node_modules/@kit/a')).toBe(true);
});

test('a missing repo is a warning under Nx, and a broken file an error with no stack trace', async () => {
  const area = await createWorkspace('A', { app: { dependsOn: ['lib', 'gone'] }, lib: {}, gone: {} });
  area.remove('gone');
  expect((await area.nx('run-many -t lank-link')).all).toMatch(/\.\.\/gone does not exist[^]*lank clone/);
  expect(area.exists('app/node_modules/lib')).toBe(true);
  await area.lank('pin --check');

  area.write('lib/package.json', '{ "name": "lib"');
  const { exitCode, all } = await area.tryNx('show projects');
  expect(all).toContain('../lib/package.json cannot be read (E_SYNTAX)');
  expect([exitCode, /^\s+at /m.test(all)]).toEqual([1, false]);
});
