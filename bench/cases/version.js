import assert from 'node:assert/strict';
import { join } from 'node:path';
import { remoteOf } from '../../test/release/support/remotes.js';
import { addTreeRepo } from '../../test/release/support/tree-repo.js';

export default async function ({ createSandbox, compare, installPeer }) {
  const lerna = join(await installPeer('lerna@9'), 'lerna');

  /** A monorepo of 100 packages. Each round changes the one that all others depend on. */
  const side = (mode, run) => {
    const area = createSandbox();
    const names = addTreeRepo(area, 100, { version: mode === 'fixed' ? '1.0.0' : 'independent' });
    let round = 0;
    return {
      before() {
        area.write('packages/p0/index.js', `module.exports = ${++round};\n`);
        area.commit('.');
      },
      run: () => run(area, ['version', 'minor', '--yes']),
      check() {
        const version = `1.${round}.0`;
        for (const name of names) {
          const manifest = area.json(`packages/${name}/package.json`);
          assert.equal(manifest.version, version);
          for (const range of Object.values(manifest.dependencies ?? {})) assert.equal(range, `^${version}`);
        }
        const pushed = area.git(
          remoteOf(area, '.'),
          'tag',
          '--points-at',
          area.git('.', 'rev-parse', 'HEAD'),
        );
        const tags = mode === 'fixed' ? [`v${version}`] : names.map((name) => `${name}@${version}`);
        assert.deepEqual(pushed.split('\n').sort(), tags.sort());
        assert.equal(area.git('.', 'status', '--porcelain'), '');
      },
    };
  };

  for (const [mode, tags] of [
    ['fixed', 'one tag'],
    ['independent', 'a tag each'],
  ]) {
    await compare(`Version, commit and push 100 packages, with ${tags}`, {
      'lank version': side(mode, (area, args) => area.lank(args)),
      'lerna 9': { ...side(mode, (area, args) => area.must(lerna, args)), goal: 0.3 },
    });
  }
}
