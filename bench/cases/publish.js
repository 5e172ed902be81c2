import assert from 'node:assert/strict';
import { join } from 'node:path';
import { startFaultyRegistry, useRegistry } from '../../test/release/support/faulty-registry.js';
import { addRemote, remoteOf, tagsIn } from '../../test/release/support/remotes.js';

const names = Array.from({ length: 30 }, (_, index) => `p${index}`);

export default async function ({ createSandbox, compare, installPeer }) {
  const lerna = join(await installPeer('lerna@9'), 'lerna');
  const registries = [];

  /** A monorepo whose packages form a tree, with a remote and a registry of its own. Each round changes the tree's root. */
  const side = async (publish) => {
    const area = createSandbox();
    const registry = await startFaultyRegistry();
    registries.push(registry);
    useRegistry(area, registry);
    names.forEach((name, index) =>
      area.addPackage(`packages/${name}`, { dependsOn: index === 0 ? [] : [names[(index - 1) >> 1]] }),
    );
    area.write('lerna.json', { version: '1.0.0' });
    area.addRepo('.', { name: 'root', private: true, workspaces: ['packages/*'] });
    addRemote(area, '.');
    let round = 0;
    return {
      before() {
        area.write('packages/p0/index.js', `module.exports = ${++round};\n`);
        area.commit('.');
        registry.uploads.length = 0;
      },
      run: () => publish(area, ['publish', 'patch', '--yes']),
      check() {
        assert.deepEqual(registry.uploads.toSorted(), names.map((name) => `${name}@1.0.${round}`).sort());
        assert.ok(tagsIn(area, remoteOf(area, '.')).includes(`v1.0.${round}`));
      },
    };
  };

  try {
    await compare('Version, commit, push and upload 30 packages', {
      'lank publish': await side((area, args) => area.lank(args)),
      'lerna 9': await side((area, args) => area.must(lerna, args)),
    });
  } finally {
    for (const registry of registries) await registry.stop();
  }
}
