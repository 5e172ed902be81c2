import assert from 'node:assert/strict';
import { join } from 'node:path';
import { startFaultyRegistry, useRegistry } from '../../test/release/support/faulty-registry.js';
import { remoteOf, tagsIn } from '../../test/release/support/remotes.js';
import { addTreeRepo } from '../../test/release/support/tree-repo.js';

const peer = (side) => ({ ...side, goal: 0.65 });

export default async function ({ createSandbox, compare, installPeer }) {
  const lerna = join(await installPeer('lerna@9'), 'lerna');
  const changeset = join(await installPeer('@changesets/cli@2'), 'changeset');
  const registries = [];

  /** A monorepo of 30 packages with a registry of its own, which must get `1.0.<round>` of each in every round. */
  const side = async ({ setUp, change, run, check }) => {
    const area = createSandbox();
    const registry = await startFaultyRegistry();
    registries.push(registry);
    useRegistry(area, registry);
    setUp?.(area);
    const names = addTreeRepo(area, 30, { version: '1.0.0' });
    let round = 0;
    return {
      before() {
        change(area, names, `1.0.${++round}`);
        area.commit('.');
        registry.uploads.length = 0;
      },
      run: () => run(area, registry.url),
      async check() {
        const version = `1.0.${round}`;
        assert.deepEqual(registry.uploads.toSorted(), names.map((name) => `${name}@${version}`).sort());
        assert.equal((await registry.distTags('p29')).latest, version);
        const { files } = await registry.tarball('p29', version);
        assert.deepEqual(Object.keys(files).sort(), ['index.js', 'package.json']);
        check?.(area, version);
      },
    };
  };

  const bumping = (run) =>
    side({
      change: (area, _, version) => area.write('packages/p0/index.js', `module.exports = '${version}';\n`),
      run: (area) => run(area, ['publish', 'patch', '--yes']),
      check: (area, version) => assert.ok(tagsIn(area, remoteOf(area, '.')).includes(`v${version}`)),
    });

  const uploading = (run, setUp) =>
    side({
      setUp,
      change(area, names, version) {
        for (const name of names)
          area.edit(`packages/${name}/package.json`, (manifest) => (manifest.version = version));
      },
      run,
    });

  try {
    await compare('Version, commit, push and upload 30 packages', {
      'lank publish': await bumping((area, args) => area.lank(args)),
      'lerna 9': peer(await bumping((area, args) => area.must(lerna, args))),
    });
    await compare('Upload 30 packages whose versions the registry lacks', {
      'lank publish from-package': await uploading((area) => area.lank('publish from-package --yes')),
      'lerna 9': peer(await uploading((area) => area.must(lerna, ['publish', 'from-package', '--yes']))),
      'nx release publish': peer(
        await uploading(
          (area, url) => area.nx(['release', 'publish', `--registry=${url}`]),
          (area) => area.install('.', { release: { projects: ['packages/*'] } }, ['@nx/js']),
        ),
      ),
      'changeset publish': peer(
        await uploading(
          (area) => area.must(changeset, ['publish', '--no-git-tag']),
          (area) => area.write('.changeset/config.json', { access: 'public', baseBranch: 'main' }),
        ),
      ),
    });
  } finally {
    for (const registry of registries) await registry.stop();
  }
}
