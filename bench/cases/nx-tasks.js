import assert from 'node:assert/strict';

const names = Array.from({ length: 100 }, (_, index) => `p${index}`);
/** A tree, in which each project depends on its parent. */
const specOf = (index) => ({
  dependsOn: index === 0 ? [] : [names[(index - 1) >> 1]],
  scripts: { build: 'mkdir -p dist && cp index.js dist', test: 'true' },
});
const targetDefaults = {
  build: { cache: true, dependsOn: ['^build'], outputs: ['{projectRoot}/dist'] },
  test: { cache: true },
};

export default async function ({ createSandbox, compare }) {
  const siblings = createSandbox();
  names.forEach((name, index) => siblings.addRepo(name, specOf(index)));
  siblings.write({
    'workspace/.lankrc.json': names,
    'workspace/package.json': { private: true },
    'workspace/.gitignore': 'node_modules\n.nx\n',
  });
  siblings.install('workspace', { targetDefaults });
  await siblings.init();
  await siblings.lank('link');

  const plain = createSandbox();
  const nx = { targets: { noop: { command: 'true' } } };
  names.forEach((name, index) => plain.addPackage(`packages/${name}`, { ...specOf(index), nx }));
  plain.write({
    'package.json': { private: true, workspaces: ['packages/*'] },
    '.gitignore': 'node_modules\n.nx\ndist\n',
  });
  plain.install('.', { targetDefaults });
  plain.commit('.');

  const side = (area, args, expected) => ({
    run: () => area.nx(args),
    check: ({ all }) => assert.match(all, expected),
  });
  for (const area of [siblings, plain]) await area.nx('run-many -t build test');

  for (const daemon of [false, true]) {
    const mode = daemon ? 'with the daemon' : 'without the daemon';
    for (const area of [siblings, plain]) area.useDaemon(daemon);
    await compare(`100 no-op tasks, ${mode}`, {
      'lank-exec': side(siblings, 'run-many -t lank-exec --command=true', /for 100 projects/),
      'nx:run-commands': side(plain, 'run-many -t noop', /for 100 projects/),
    });
    for (const [target, what] of [
      ['test', 'with no outputs'],
      ['build', 'with outputs'],
    ]) {
      const allHits = /instead of running the command for 100 out of/;
      await compare(`A fully cached run of 100 tasks ${what}, ${mode}`, {
        'sibling repos': side(siblings, `run-many -t ${target}`, allHits),
        'plain Nx': side(plain, `run-many -t ${target}`, allHits),
      });
    }
  }
}
