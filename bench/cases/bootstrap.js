import assert from 'node:assert/strict';
import { join } from 'node:path';
import { startRegistry } from '../../test/support/registry.js';
import { nodeStart } from '../areas.js';
import { BRIEF } from '../measure.js';

const names = Array.from({ length: 30 }, (_, index) => `p${index}`);
const outside = ['one', 'two', 'three'];

export default async function ({ createSandbox, compare, installPeer }) {
  const lerna = join(await installPeer('lerna@6'), 'lerna');
  const registry = await startRegistry();
  try {
    for (const name of outside) await registry.publish(name);

    const sideOf = (bootstrap) => {
      const area = createSandbox();
      area.env = { ...area.env, ...registry.env };
      // A tree, in which each package depends on its parent and on three packages of the registry.
      names.forEach((name, index) =>
        area.addPackage(`packages/${name}`, {
          dependsOn: [...(index === 0 ? [] : [names[(index - 1) >> 1]]), ...outside],
        }),
      );
      area.write({
        'lerna.json': { version: '1.0.0', packages: ['packages/*'] },
        'package.json': { name: 'root', private: true },
        '.gitignore': 'node_modules\n',
      });
      area.commit('.');
      const again = {
        run: () => bootstrap(area),
        check: () => {
          for (const path of ['p0/node_modules/one', 'p29/node_modules/three', 'p29/node_modules/p14'])
            assert.ok(area.exists(`packages/${path}/index.js`), path);
        },
      };
      return { area, again, first: { ...again, before: () => area.git('.', 'clean', '-fdxq') } };
    };
    const ours = sideOf((area) => area.lank('bootstrap'));
    const theirs = sideOf((area) => area.must(lerna, ['bootstrap']));

    // The round of warm-up fills the package cache.
    await compare('The first bootstrap of 30 packages, with a warm package cache', {
      lank: ours.first,
      'lerna 6': { ...theirs.first, goal: 1 },
    });
    const empty = createSandbox();
    const second = {
      lank: ours.again,
      'lerna 6': { ...theirs.again, goal: 0.1 },
      "Node's start": nodeStart(empty),
    };
    await compare('The second bootstrap of those', second, BRIEF);
    if (!process.env.NODE_EXTRA_CA_CERTS) return;

    // Node reads these certificates as it starts, which can take longer than the rest of its start.
    for (const area of [ours.area, theirs.area, empty])
      area.env = { ...area.env, NODE_EXTRA_CA_CERTS: undefined };
    await compare('The same without `NODE_EXTRA_CA_CERTS`', second, BRIEF);
  } finally {
    await registry.stop();
  }
}
