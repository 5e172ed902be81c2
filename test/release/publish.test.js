import { linkSync } from 'node:fs';
import { describe, expect, onTestFinished, test } from 'vitest';
import { lankBin } from '../support/sandbox.js';
import { startFaultyRegistry, TOKEN } from './support/faulty-registry.js';
import { createReleaseArea, noted } from './support/release-area.js';

const tags = ['v1.0.0'];

describe('the tarball', () => {
  test('workspace:, catalog: and file: specs become real in all four sections, and the source is untouched', async () => {
    const specs = {
      dependencies: { a: 'workspace:*', far: 'catalog:', near: 'file:../../../near', alias: 'workspace:a@^' },
      devDependencies: { b: 'workspace:~', tool: 'catalog:tools', local: 'file:../../scripts' },
      optionalDependencies: { c: 'workspace:^1.0.0', extra: 'catalog:tools' },
      peerDependencies: { b: 'workspace:^', tool: 'catalog:tools' },
    };
    const catalogs =
      "packages: [packages/*]\ncatalog:\n  far: '~1.0.0' # ours\ncatalogs:\n  tools: { tool: ^7.0.0, extra: ^8.0.0 }\n";
    const area = await createReleaseArea({
      far: {},
      near: {},
      kit: { files: { 'pnpm-workspace.yaml': catalogs }, packages: { a: {}, b: {}, c: {}, top: specs } },
    });
    await area.lank('publish minor --yes');
    const { manifest } = await area.registry.tarball('top', '1.1.0');
    expect(manifest).toEqual({
      ...{ name: 'top', version: '1.1.0', gitHead: area.git('kit', 'rev-parse', 'v1.1.0^{commit}') },
      dependencies: { a: '1.1.0', far: '~1.1.0', near: '^1.1.0', alias: 'npm:a@^1.1.0' },
      devDependencies: { b: '~1.1.0', tool: '^7.0.0' },
      optionalDependencies: { c: '^1.1.0', extra: '^8.0.0' },
      peerDependencies: { b: '^1.1.0', tool: '^7.0.0' },
    });
    const { optionalDependencies: _, ...unchanged } = specs;
    expect(area.json('kit/packages/top/package.json')).toMatchObject(unchanged);
    expect(area.read('kit/pnpm-workspace.yaml')).toBe(catalogs.replace('~1.0.0', '~1.1.0'));
    expect(area.git('kit', 'status', '--porcelain')).toBe('');
  });

  test('an older manifest in publishConfig.directory is packed with the new version and real ranges', async () => {
    const stale = { name: 'b', version: '0.1.0', main: 'out.js', dependencies: { a: '^0.1.0' } };
    const area = await createReleaseArea({
      kit: {
        files: { 'LICENSE.md': 'terms' },
        packages: {
          a: { files: { 'lib/package.json': { name: 'a' }, 'lib/a.js': '' } },
          b: {
            dependencies: { a: 'workspace:^' },
            publishConfig: { directory: 'dist' },
            files: { 'dist/package.json': stale, 'dist/out.js': '' },
          },
        },
      },
    });
    await area.lank('publish major --yes --contents lib');
    const { files, manifest } = await area.registry.tarball('b', '2.0.0');
    expect(manifest).toMatchObject({ version: '2.0.0', main: 'out.js', dependencies: { a: '^2.0.0' } });
    expect(Object.keys(files).sort()).toEqual(['LICENSE.md', 'out.js', 'package.json']);
    expect((await area.registry.tarball('a', '2.0.0')).files).toHaveProperty(['a.js']);
    expect(area.json('kit/packages/b/dist/package.json')).toEqual(stale);
  });

  test('it has the files that npm packs, bundled dependencies and executable bins', async () => {
    const area = await createReleaseArea({
      lib: {
        bin: './cli.js',
        dependencies: { inner: '^1.0.0' },
        bundledDependencies: ['inner'],
        publishConfig: { main: 'built.js' },
        files: {
          'cli.js': '',
          '@at.js': '',
          'README.md': '# Hello',
          '.npmignore': 'test\n',
          'test/a.js': '',
          '.npmrc': 'a=b',
        },
      },
    });
    area.addPackage('lib/node_modules/inner', { dependsOn: ['deep'] });
    for (const name of ['deep', 'unrelated']) area.addPackage(`lib/node_modules/${name}`);
    linkSync(area.path('lib/index.js'), area.path('lib/built.js'));
    await area.lank('publish from-package --yes');
    const [byNpm] = JSON.parse(
      (await area.must('npm', ['pack', '--dry-run', '--json'], { cwd: 'lib' })).stdout,
    );
    const { files, modes, manifest } = await area.registry.tarball('lib', '1.0.0');
    expect(Object.keys(files).sort()).toEqual(byNpm.files.map(({ path }) => path).sort());
    expect(files).toHaveProperty(['node_modules/deep/index.js']);
    expect([modes['cli.js'], manifest.main, files['built.js']]).toEqual([
      0o755,
      'built.js',
      files['index.js'],
    ]);
    expect(await area.registry.packument('lib')).toMatchObject({
      readme: '# Hello',
      versions: { '1.0.0': { bin: { lib: 'cli.js' } } },
    });
  });

  test('a bundled dependency that is not installed is refused, and the release is rolled back', async () => {
    const area = await createReleaseArea({ lib: { dependsOn: ['inner'], bundleDependencies: ['inner'] } });
    expect(await area.refusal('publish patch --yes', 'E_BUNDLE')).toContain('everything is as it was');
  });

  test('a public package may need a private sibling for development, and not at run time', async () => {
    const area = await createReleaseArea({
      kit: { packages: { a: { dependsOn: ['tool'] }, tool: { private: true } } },
    });
    const before = area.state();
    await area.refusal('publish patch --yes', 'E_PRIVATE_DEPENDENCY');
    expect(area.state()).toEqual(before);
    area.addPackage('kit/packages/a', { devDependencies: { tool: '^1.0.0' } });
    area.commit('kit');
    await area.lank('publish patch --yes --summary-file ..');
    expect([area.registry.uploads, area.version('kit/packages/tool')]).toEqual([['a@1.0.1'], '1.0.1']);
    expect(area.json('../lerna-publish-summary.json')).toEqual([{ packageName: 'a', version: '1.0.1' }]);
  });
});

describe('the order', () => {
  test("scripts run in lerna's order, and all is packed and pushed before the first upload", async () => {
    const scripts = noted(
      ...'preversion version postversion prepublish prepare prepublishOnly prepack postpack publish postpublish'.split(
        ' ',
      ),
    );
    const area = await createReleaseArea({
      kit: { scripts, packages: { a: { scripts, dependsOn: ['b'] }, b: { scripts } } },
    });
    let atFirstUpload;
    area.registry.fault = ({ isUpload }) =>
      void (isUpload && (atFirstUpload ??= [area.ran().at(-1), area.remoteTags('kit')]));
    await area.lank('publish patch --yes --series');
    const each = (name, list) => list.split(' ').map((script) => `${name}:${script}`);
    const packing = 'prepublish prepare prepublishOnly prepack';
    expect(area.ran()).toEqual([
      ...[
        'kit:preversion',
        ...each('b', 'preversion version'),
        ...each('a', 'preversion version'),
        'kit:version',
      ],
      ...['b:postversion', 'a:postversion', 'kit:postversion', ...each('kit', packing)],
      ...[...each('b', `${packing} postpack`), ...each('a', `${packing} postpack`), 'kit:postpack'],
      ...['b', 'a', 'kit'].flatMap((name) => each(name, 'publish postpublish')),
    ]);
    expect(atFirstUpload).toEqual(['kit:postpack', ['v1.0.1']]);
    expect(area.registry.uploads).toEqual(['b@1.0.1', 'a@1.0.1']);
  });

  test('repos that do not depend on each other go side by side', async () => {
    const area = await createReleaseArea({ one: {}, two: {} });
    let release;
    const bothHaveCome = new Promise((done) => (release = done));
    area.registry.fault = ({ isUpload }) => {
      if (area.registry.requests.filter((request) => request.isUpload).length === 2) release();
      return isUpload ? bothHaveCome : undefined;
    };
    await area.lank('publish patch --yes');
    expect(area.registry.uploads.sort()).toEqual(['one@1.0.1', 'two@1.0.1']);
  });

  test("a root's publish script that calls lank publish is skipped with a note", async () => {
    const scripts = { publish: `node "${lankBin}" publish from-package --yes`, ...noted('postpublish') };
    const area = await createReleaseArea({ kit: { scripts, packages: { a: {} } } });
    expect((await area.lank('publish patch --yes')).all).toContain('publish is skipped');
    area.change('kit/packages/a');
    await area.lank('version patch --yes');
    await area.must('npm', ['run', 'publish'], { cwd: 'kit' });
    expect([area.registry.uploads, area.ran()]).toEqual([
      ['a@1.0.1', 'a@1.0.2'],
      ['kit:postpublish', 'kit:postpublish'],
    ]);
  });
});

describe('dist-tags and registries', () => {
  test('neither a prerelease nor an older line takes latest', async () => {
    const area = await createReleaseArea({ lib: { version: '2.0.0', publishConfig: { tag: 'latest' } } });
    await area.lank('publish from-package --yes --temp-tag');
    await area.lank('publish 3.0.0-rc.1 --yes --temp-tag');
    area.git('lib', 'checkout', '-q', '-b', 'old', 'HEAD^');
    area.edit('lib/package.json', (manifest) => (manifest.version = '1.4.0'));
    area.commit('lib');
    await area.lank('publish --cd-version patch --yes --no-push');
    await area.lank('publish --cd-version patch --yes --no-push --force-publish --npm-tag legacy');
    expect(await area.registry.distTags('lib')).toEqual({
      latest: '2.0.0',
      rc: '3.0.0-rc.1',
      'latest-1': '1.4.1',
      legacy: '1.4.2',
    });
  });

  test('a version with build metadata is known as the one that the registry keeps', async () => {
    const area = await createReleaseArea({ lib: { version: '1.0.0+build.5' } });
    await area.lank('publish from-package --yes --temp-tag');
    expect(await area.registry.distTags('lib')).toEqual({ latest: '1.0.0' });
    expect((await area.lank('publish from-package --yes')).stderr).toContain('has every version already');
  });

  test('a canary names its commit, pins its siblings and leaves git alone', async () => {
    const scripts = { prepack: 'mkdir -p dist && cp package.json dist/seen.json' };
    const area = await createReleaseArea({
      lib: { tags, scripts, files: { '.npmignore': '' } },
      app: { tags, dependsOn: ['lib'] },
    });
    const canaries = [];
    for (const args of ['--canary', '--canary minor']) {
      area.change('lib');
      await area.lank(`publish --yes ${args}`);
      canaries.push(area.git('lib', 'rev-parse', 'HEAD').slice(0, 7));
    }
    const [first, , lib, app] = area.registry.uploads.map((id) => id.split('@')[1]);
    expect([first, lib]).toEqual([`1.0.1-alpha.0.sha-${canaries[0]}`, `1.1.0-alpha.1.sha-${canaries[1]}`]);
    expect((await area.registry.tarball('app', app)).manifest.dependencies).toEqual({ lib });
    expect(JSON.parse((await area.registry.tarball('lib', lib)).files['dist/seen.json']).version).toBe(lib);
    expect((await area.registry.distTags('app')).canary).toBe(app);
    expect([area.git('lib', 'status', '--porcelain'), area.tags('lib')]).toEqual(['', tags]);
  });

  test("a scope's registry in .npmrc and publishConfig.registry each get their own token, which no output shows", async () => {
    const area = await createReleaseArea({
      scoped: { name: '@in/house', scripts: { prepack: 'cat .npmrc ../../npmrc' } },
      own: {},
      plain: {},
    });
    const other = await startFaultyRegistry();
    onTestFinished(other.stop);
    const npmrc = `@in:registry=${other.url}\n${other.npmrc.replace(TOKEN, 'other-secret')}`;
    area.write({ 'scoped/.npmrc': npmrc, 'own/.npmrc': npmrc });
    area.edit(
      'own/package.json',
      (manifest) => (manifest.publishConfig = { registry: other.url, tag: 'beta' }),
    );
    area.commit('own');
    const { all } = await area.lank('publish patch --yes --loglevel silly --json');
    expect([area.registry.uploads, other.uploads.sort()]).toEqual([
      ['plain@1.0.1'],
      ['@in/house@1.0.1', 'own@1.0.1'],
    ]);
    expect(new Set(other.requests.map(({ headers }) => headers.authorization))).toEqual(
      new Set(['Bearer other-secret']),
    );
    expect((await other.distTags('own')).beta).toBe('1.0.1');
    expect(all).toContain('_authToken=***');
    expect(all).not.toMatch(new RegExp(`${TOKEN}|other-secret`));
  });

  test('a dry run changes nothing, and a version that the registry has is refused before the bump', async () => {
    const area = await createReleaseArea({
      lib: { tags, scripts: noted('prepack', 'preversion') },
      app: { dependsOn: ['lib'] },
    });
    const before = area.state();
    const { all } = await area.lank('publish patch --dry-run');
    expect(all).toContain(`upload    app@1.0.1 to ${area.registry.url} as latest`);
    expect(all).toContain('app needs lib@^1.0.0, which is neither in the registry nor in this release');
    area.registry.fault = ({ name }) => ({ status: 200, body: { name, versions: { '1.0.1': {} } } });
    await area.refusal('publish patch --yes', 'E_VERSION_TAKEN');
    expect([area.state(), area.ran(), area.registry.uploads]).toEqual([before, [], []]);
  });
});

test("what a workspace's root ignores is not uploaded, and a build that would be lost so is refused", async () => {
  const area = await createReleaseArea({
    kit: {
      files: { '.gitignore': '.env\ndist\n' },
      packages: {
        a: { exports: './dist/index.js', dependencies: { '@std/fs': 'jsr:^1.0.0', path: 'jsr:@std/path@1' } },
      },
    },
  });
  area.write({
    'kit/packages/a/.env': 'SECRET=1',
    'kit/packages/a/dist/index.js': '',
    'kit/packages/a/dist/more.js': '',
  });
  expect(await area.refusal('publish from-package --yes', 'E_PACK')).toContain('without dist/index.js');
  area.edit('kit/packages/a/package.json', (manifest) => (manifest.main = 'dist/index.js'));
  area.commit('kit');
  const { stdout } = await area.must('npm', ['pack', '--dry-run', '--json'], { cwd: 'kit/packages/a' });
  await area.lank('publish from-package --yes');
  const { files, manifest } = await area.registry.tarball('a', '1.0.0');
  expect(Object.keys(files).sort()).toEqual(
    JSON.parse(stdout)[0]
      .files.map(({ path }) => path)
      .sort(),
  );
  expect(files['.env']).toBeUndefined();
  expect(manifest.dependencies).toEqual({
    '@std/fs': 'npm:@jsr/std__fs@^1.0.0',
    path: 'npm:@jsr/std__path@1',
  });
});
