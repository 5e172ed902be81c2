import { randomBytes } from 'node:crypto';
import { chmodSync } from 'node:fs';
import { expect, test } from 'vitest';
import { createArea, createSandbox } from '../support/area.js';
import { headOf, onTerminal } from './team.js';

/** A monorepo and the repo `lib`, both listed in the folder above. Commands run in the monorepo. */
function monorepoAndLib(files = {}) {
  const area = createArea({
    mono: { files: { 'lerna.json': {}, 'packages/a/package.json': { name: 'a' }, ...files } },
    lib: {},
  });
  area.cwd = 'mono';
  return area;
}

function mergeWithConflict(area) {
  area.git('lib', 'checkout', '-q', '-b', 'side');
  area.write('lib/index.js', 'side\n');
  area.commit('lib', 'side');
  area.git('lib', 'checkout', '-q', 'main');
  area.write('lib/index.js', 'main\n');
  area.commit('lib', 'main');
  expect(() => area.git('lib', 'merge', 'side')).toThrow();
  area.write('lib/index.js', 'main\nside\n');
  area.commit('lib', 'merge');
}

const stateOf = (area) => [
  area.snapshot(),
  area.git('mono', 'show-ref', '--head'),
  area.git('mono', 'status', '-s'),
];

test('a merge that resolved a conflict is kept, and log and blame follow the files', async () => {
  const area = monorepoAndLib();
  mergeWithConflict(area);
  const base = headOf(area, 'mono');
  area.write('mono/index.js', 'uncommitted');
  await area.lank('import ../lib --yes');

  expect(headOf(area, 'mono', 'HEAD:packages/lib')).toBe(headOf(area, 'lib', 'HEAD^{tree}'));
  const graph = ['log', '--graph', '--topo-order', '--format=%s'];
  expect(area.git('mono', ...graph, `${base}..`)).toBe(area.git('lib', ...graph));
  expect(area.git('mono', 'log', '--format=%s', '--', 'packages/lib/index.js').split('\n')).toHaveLength(4);
  expect(
    area.git('mono', 'blame', '--line-porcelain', 'packages/lib/index.js').match(/^summary .*/gm),
  ).toEqual(['summary main', 'summary side']);
  expect(area.git('mono', 'status', '--short')).toBe('M index.js');
  expect(area.git('mono', 'for-each-ref', '--format=%(refname)')).toBe('refs/heads/main');
  area.git('mono', 'fsck', '--strict');

  expect(area.json('.lankrc.json')).toEqual({ mono: {} });
  expect((await area.lank('ls -l')).stdout).toMatch(/^a .*\nlib +v1.0.0 +packages\/lib$/);
  expect((await area.lank('import ../lib')).stdout).toContain('already');
});

test('--flatten makes one line of commits with the same tree, in the folder of --dest', async () => {
  const area = monorepoAndLib({ 'lerna.json': { packages: ['packages/*', 'my "outils é"/*'] } });
  mergeWithConflict(area);
  await area.lank(['import', '../lib', '-y', '--flatten', '--dest', 'my "outils é"']);
  expect(area.git('mono', 'log', '--format=%s')).toBe('merge\nmain\nfirst\nfirst');
  expect(headOf(area, 'mono', 'HEAD:my "outils é"/lib')).toBe(headOf(area, 'lib', 'HEAD^{tree}'));
});

test('names, modes, bytes, authors, dates and messages are exact, under a French locale', async () => {
  const area = monorepoAndLib();
  area.write({
    'lib/été 日本.txt': 'a\r\nb\r\n',
    'lib/big.bin': randomBytes(20 * 2 ** 20),
    'lib/run': '#!/bin/sh',
  });
  chmodSync(area.path('lib/run'), 0o755);
  area.symlink('run', 'lib/alias');
  for (const dir of ['lib', 'mono']) area.git(dir, 'config', 'core.compression', '0');
  area.git('lib', 'add', '-A');
  const commit = (message, ...config) => {
    area.write('message', message);
    const flags = ['--allow-empty', '--allow-empty-message', '--cleanup=verbatim', '-F', '../message'];
    area.git('lib', ...config, 'commit', ...flags, '--author=Tést <é@example.com>', '--date=981173106 +0530');
  };
  commit('[PATCH] été\r\n\n---\n# kept\nfrom :1\ndone');
  area.git('lib', 'mv', 'été 日本.txt', 'hiver.txt');
  commit(Buffer.from('déplacé\n', 'latin1'), '-c', 'i18n.commitEncoding=ISO-8859-1');
  commit('');
  await area.lank('import ../lib -y', {
    env: { LANG: 'fr_FR.UTF-8', LC_ALL: 'fr_FR.UTF-8', LANGUAGE: 'fr' },
  });

  const raw = async (cwd, ref) =>
    (
      await area.must('git', ['cat-file', 'commit', ref], {
        cwd,
        encoding: 'latin1',
        stripFinalNewline: false,
      })
    ).stdout.replace(/^(tree|parent) .*\n/gm, '');
  for (const ref of ['HEAD', 'HEAD~1', 'HEAD~2', 'HEAD~3']) {
    expect(await raw('mono', ref)).toBe(await raw('lib', ref));
    expect(headOf(area, 'mono', `${ref}:packages/lib`)).toBe(headOf(area, 'lib', `${ref}^{tree}`));
  }
  expect(area.read('mono/packages/lib/hiver.txt')).toBe('a\r\nb\r\n');
  expect(area.git('mono', 'status', '--short')).toBe('');
  expect(
    area.git('mono', 'log', '--follow', '--format=%h', 'packages/lib/hiver.txt').split('\n'),
  ).toHaveLength(2);
});

test('a bare source with two roots, one of them empty, goes into a monorepo with no commit', async () => {
  const area = createSandbox({ 'mono/package.json': { workspaces: ['libs/*'] } });
  area.git('mono', 'init', '-q');
  area.addRepo('lib');
  const empty = area.git(
    'lib',
    'commit-tree',
    '-m',
    'empty',
    area.git('lib', 'hash-object', '-wt', 'tree', '/dev/null'),
  );
  area.git('lib', 'merge', '--allow-unrelated-histories', '-m', 'join', empty);
  area.git('.', 'clone', '-q', '--bare', 'lib', '../lib.git');
  await area.lank('import ../../lib.git -y', { cwd: 'mono' });
  expect(area.git('mono', 'rev-list', '--max-parents=0', 'HEAD').split('\n')).toHaveLength(2);
  expect(headOf(area, 'mono', 'HEAD:libs/lib')).toBe(headOf(area, 'lib', 'HEAD^{tree}'));
});

test('a failure halfway through the checkout leaves the monorepo and the .lankrc as they were', async () => {
  const area = monorepoAndLib({ 'lerna.json': { packages: ['new/deep/*'] } });
  area.write({ 'lib/.gitattributes': 'z filter=broken', 'lib/z': '1' });
  area.commit('lib');
  area.git('mono', 'config', 'filter.broken.smudge', 'false');
  area.git('mono', 'config', 'filter.broken.required', 'true');
  const before = stateOf(area);
  const { exitCode, stderr } = await area.tryLank('import ../lib -y');
  expect([exitCode, stderr]).toEqual([1, expect.stringContaining('smudge filter broken failed')]);
  expect(stateOf(area)).toEqual(before);
});

test('a wrong call, a dry run and a no change nothing', async () => {
  const area = monorepoAndLib({ 'packages/taken/file': '1' });
  area.addRepo('../taken');
  area.addRepo('../twin', { name: 'a' });
  area.git('.', 'clone', '-q', '--depth=1', `file://${area.path('lib')}`, '../shallow');
  area.git('.', 'init', '-q', '../unborn');
  const before = stateOf(area);
  for (const [args, said] of [
    ['../lib', 'Add --yes'],
    ['../lib -d', 'Would take ../lib out of ../.lankrc.json'],
    ['../nowhere -y', 'is not a folder'],
    ['packages/a -y', 'not the top of a git repository'],
    ['. -y', 'E_NO_MONOREPO'],
    ['../../unborn -y', 'has no commits'],
    ['../../shallow -y', 'git fetch --unshallow'],
    ['../../taken -y', 'packages/taken is in the way'],
    ['../../twin -y', 'a project named "a" already'],
    ['../lib -y --dest ../out', 'is no place for a package'],
    ['../lib -y --dest other', 'Use --dest packages, or add "other/lib"'],
  ])
    expect((await area.tryLank(`import ${args}`)).all).toContain(said);
  expect(
    (await onTerminal(area, 'import ../lib', { question: 'current branch?', answer: 'n' })).exitCode,
  ).toBe(1);
  expect(stateOf(area)).toEqual(before);
});

test('a source that a glob reaches gets an exception, and one that code lists stops the import', async () => {
  const area = monorepoAndLib({ 'lerna.json': '{\n  // ours\n  "packages": ["packages/*", "../l*"]\n}\n' });
  area.remove('.lankrc.json');
  area.write('.lankrc.js', "module.exports = 'mono lib'.split(' ');");
  expect((await area.tryLank('import ../lib -y')).stderr).toContain('Take "lib" out of');
  expect(area.exists('mono/packages/lib')).toBe(false);

  area.remove('.lankrc.js');
  await area.lank('import ../lib -y');
  expect(area.read('mono/lerna.json')).toMatch(/\/\/ ours[^]*"!\.\.\/lib"/);
  expect((await area.lank('ls -l')).stdout).toMatch(/^a .*\nlib +v1.0.0 +packages\/lib$/);
});

test("an app's own .lankrc loses the entry from inside the app, and is pointed out from elsewhere", async () => {
  const area = monorepoAndLib();
  area.remove('.lankrc.json');
  area.addRepo('app', { files: { '.lankrc.js': "module.exports = ['app', 'lib', 'mono'];\n" } });
  expect((await area.lank('import ../lib -d')).stderr).toContain(
    '../app/.lankrc.js seems to list ../lib too',
  );
  await area.lank('import ../lib -y', { cwd: 'app' });
  expect(area.read('app/.lankrc.js')).toBe("module.exports = ['app', 'mono'];\n");
  expect(area.exists('mono/packages/lib/index.js')).toBe(true);
});
