import assert from 'node:assert/strict';
import { join } from 'node:path';
import { BRIEF } from '../measure.js';

const names = Array.from({ length: 100 }, (_, index) => `p${index}`);

export default async function ({ createSandbox, compare, installPeer }) {
  const lerna = join(await installPeer('lerna@6'), 'lerna');
  const sideOf = (link) => {
    const area = createSandbox();
    // A tree, in which each package depends on its parent.
    names.forEach((name, index) =>
      area.addPackage(`packages/${name}`, { dependsOn: index === 0 ? [] : [names[(index - 1) >> 1]] }),
    );
    area.write({
      'lerna.json': { version: '1.0.0', packages: ['packages/*'] },
      'package.json': { name: 'root', private: true },
      '.gitignore': 'node_modules\n',
    });
    area.commit('.');
    return {
      before: () => area.git('.', 'clean', '-fdxq'),
      run: () => link(area),
      check: () => {
        for (const [index, name] of [...names.entries()].slice(1))
          assert.ok(area.exists(`packages/${name}/node_modules/${names[(index - 1) >> 1]}/index.js`), name);
      },
    };
  };
  await compare(
    'Linking 100 packages from nothing',
    {
      lank: sideOf((area) => area.lank('link')),
      'lerna 6': { ...sideOf((area) => area.must(lerna, ['link'])), goal: 0.35 },
    },
    BRIEF,
  );
}
