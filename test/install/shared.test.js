import { realpathSync } from 'node:fs';
import { expect, test } from 'vitest';
import { expectClean, noted, release, TOOL, useRegistry } from './support.js';

const reexport = (name) => ({ 'index.js': `module.exports = require('${name}');` });
const registry = useRegistry([
  ...['1.0.0', '1.5.0', '2.0.0'].map((version) => release('dep', version)),
  release('lib', '1.0.0'),
  release('uses-lib', '1.0.0', { dependsOn: ['lib'], files: reexport('lib') }),
  release('uses-dep', '1.0.0', { dependsOn: ['dep'], files: reexport('dep') }),
  release('host', '1.0.0', { files: reexport('host-plugin') }),
  release('host-plugin', '1.0.0'),
  release('built', '1.0.0', { scripts: { postinstall: noted() } }),
  TOOL,
]);

test('one tree serves every repo, with the checkouts pinned at any depth', async () => {
  const area = registry.area({
    app: {
      dependsOn: ['dep', 'uses-lib', 'unpublished', 'tool', 'built'],
      scripts: { prepare: noted('tool') },
      files: { 'package-lock.json': '{}' },
    },
    lib: { version: '3.0.0', dependsOn: ['dep'], files: { '.gitignore': '' } },
    unpublished: {},
  });
  area.addPackage('app/node_modules/leftover');
  // Only the area's .npmrc has the registry's right address.
  area.write({
    '.npmrc': `registry=${registry.url}\npackage-lock=false\n`,
    '../user-npmrc': `registry=${registry.url}no/such/path/\n`,
  });
  area.env = {
    ...area.env,
    npm_config_registry: undefined,
    npm_config_userconfig: area.path('../user-npmrc'),
  };
  expect((await area.lank('install')).stdout).toContain('tool ran');
  expect(area.takeRan()).toEqual(['built:postinstall', 'app:prepare']);
  expect(realpathSync(area.path('app/node_modules/dep'))).toBe(
    realpathSync(area.path('lib/node_modules/dep')),
  );
  expect([await area.required('app', 'uses-lib'), await area.required('app', 'unpublished')]).toEqual([
    'lib',
    'unpublished',
  ]);
  expect(area.exists('app/node_modules/leftover')).toBe(false);
  expectClean(area, 'app', 'lib', 'unpublished');

  registry.requests.length = 0;
  expect((await area.lank('install')).stdout).toContain('Nothing to do');
  expect(registry.requests).toEqual([]);

  await area.lank('install --no-pin-roots');
  expect(await area.required('app', 'uses-lib')).toBe('lib@1.0.0');
  area.edit('lib/package.json', (manifest) => (manifest.version = '1.2.0'));
  await area.lank('install --no-pin-roots');
  expect(await area.required('app', 'uses-lib')).toBe('lib');
});

test('versions stay until --update, and a lost tree is installed again', async () => {
  await registry.publish(...release('moving', '1.0.0'));
  const area = registry.area({ app: { dependsOn: ['moving'] } });
  await area.lank('install');
  await registry.publish(...release('moving', '1.1.0'));
  area.remove('.lank/install/node_modules');
  await area.lank('install');
  expect(await area.required('app', 'moving')).toBe('moving@1.0.0');
  await area.lank('install --update');
  expect(await area.required('app', 'moving')).toBe('moving@1.1.0');
});

test('a lock is tested against the resolved version, and peering gives a host its plugins', async () => {
  const area = registry.area({
    app: { dependsOn: ['uses-dep', 'host', 'host-plugin'] },
    open: { dependencies: { dep: '>=1' } },
  });
  area.write('.npmrc', 'hoist=false\n');
  await area.lank('install');
  await expect(area.required('app', 'host')).rejects.toThrow("Cannot find module 'host-plugin'");

  area.write('.spodrlock.json', {
    locks: { dep: { '~1.5.0': '1.0.0' } },
    peering: { host: { '*': { '^host-': '*' } } },
  });
  await area.lank('install');
  expect([await area.required('app', 'uses-dep'), await area.required('open', 'dep')]).toEqual([
    'dep@1.0.0',
    'dep@2.0.0',
  ]);
  expect(await area.required('app', 'host')).toBe('host-plugin@1.0.0');

  area.write('.spodrlock.json', { locks: { dep: { '^2.0.0': '1.5.0' } } });
  await area.lank('install');
  expect([await area.required('app', 'uses-dep'), await area.required('open', 'dep')]).toEqual([
    'dep@1.5.0',
    'dep@1.5.0',
  ]);
});

test('add and remove keep to the shared tree, a failure changes nothing, and bootstrap leaves it', async () => {
  const area = registry.area({
    app: { dependsOn: ['lib', 'tool'], files: { 'yarn.lock': '' } },
    lib: { dependsOn: ['tool'] },
  });
  await area.lank('install');
  await area.lank('add dep@1.0.0 --scope app');
  expect(realpathSync(area.path('app/node_modules/dep'))).toContain('/.lank/install/');
  await area.lank('remove dep');
  expect(area.exists('app/node_modules/dep')).toBe(false);
  expect((await area.startLank('add missing@1.0.0 --scope app')).all).toMatch(
    /ERR_PNPM_FETCH_404[^]*lank-app-/,
  );
  expect([await area.required('app', 'lib'), await area.required('app', 'tool')]).toEqual([
    'lib',
    'tool@1.0.0',
  ]);
  expectClean(area, 'app');

  const tree = area.snapshot('.lank/install');
  await area.lank('bootstrap -m app');
  expect(realpathSync(area.path('app/node_modules/tool'))).toBe(area.path('app/node_modules/tool'));
  expect(area.snapshot('.lank/install')).toEqual(tree);
  await area.lank('clean --yes');
  expect(area.exists('.lank/install/node_modules')).toBe(false);
});

test.each([
  [{ locks: [] }, '"locks" is not an object'],
  [{ locks: { dep: { '^1': 'newest' } } }, 'line 4: "newest" is no version'],
  [{ peering: { host: { soon: { a: '*' } } } }, '"soon" is no range'],
  [{ peering: { host: { '*': { '(': '*' } } } }, 'Invalid regular expression'],
])('a .spodrlock.json of %j is refused', async (content, cause) => {
  const area = registry.area({ app: {} });
  area.write('.spodrlock.json', content);
  expect(await area.tryLank('install')).toMatchObject({
    exitCode: 1,
    stderr: expect.stringContaining(cause),
  });
  expect(area.exists('.lank')).toBe(false);
});
