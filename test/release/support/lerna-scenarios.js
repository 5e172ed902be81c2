const independent = { version: 'independent' };
const conventional = 'publish --conventional-commits';
const on = (spec, section = 'dependencies') => ({ b: { [section]: { a: spec } } });

/** Each starts from a, b (which depends on a) and c at 1.0.0, tagged, and a fix in a. `differs` names a known difference. */
export const SCENARIOS = {
  'fixed patch': { calls: ['publish patch'] },
  'fixed major takes every package': { calls: ['publish major'] },
  'fixed minor below 1.0.0': { version: '0.2.0', calls: ['publish minor'] },
  'independent minor': { lerna: independent, calls: ['publish minor'] },
  'explicit version, exact ranges, message': {
    calls: [['publish', '1.5.0', '--exact', '-m', 'chore: %s is %v']],
  },
  'independent message and separator': {
    lerna: independent,
    tagged: false,
    calls: ['version patch -m release --tag-version-separator __'],
  },
  'no tag yet, own prefix': { tagged: false, calls: ['version minor --tag-version-prefix rel-'] },
  'nothing changed': { changes: {}, calls: ['publish patch'] },
  'forced package': { lerna: independent, changes: {}, calls: ['publish patch --force-publish=c'] },
  'ignored changes': {
    lerna: { ignoreChanges: ['*.md'] },
    changes: { 'a/NOTES.md': 'docs: a', c: 'fix: c' },
    calls: ['publish patch'],
  },
  'private package': {
    lerna: independent,
    packages: { c: { private: true, dependsOn: ['b'] } },
    calls: ['publish patch'],
  },
  'prerelease with a dist-tag': { calls: ['publish preminor --preid beta --pre-dist-tag next'] },
  'graduation on a plain bump': { version: '2.0.0-rc.1', lerna: independent, calls: ['publish patch'] },
  'conventional, fixed': { changes: { a: 'fix: one', c: 'feat: two' }, calls: [conventional] },
  'conventional, independent, breaking': {
    lerna: independent,
    changes: { a: 'feat: one\n\nBREAKING CHANGE: gone' },
    calls: [conventional],
  },
  'conventional below 1.0.0': {
    version: '0.2.0',
    lerna: independent,
    changes: { a: 'fix: one\n\nBREAKING CHANGE: gone' },
    calls: [`${conventional} --no-changelog`],
  },
  'conventional prerelease, then graduation': {
    lerna: independent,
    changes: { a: 'feat: one' },
    calls: [
      'version --conventional-commits --conventional-prerelease',
      'version --conventional-commits --conventional-graduate',
    ],
  },
  'version, then from-git': { calls: ['version minor --no-push', 'publish from-git --dist-tag next'] },
  'files, ignore rules and the licence': {
    files: { LICENSE: 'terms' },
    packages: {
      a: { files: { '.npmignore': 'test', 'test/t.js': '', 'README.md': '' } },
      c: { files: { '.gitignore': '*.log', 'LICENCE.md': 'own' } },
    },
    calls: ['publish from-package --temp-tag'],
  },
  'contents folder': {
    changes: { c: 'fix: c' },
    packages: { c: { scripts: { prepack: 'mkdir -p out && cp package.json index.js out' } } },
    calls: ['publish patch --contents out'],
  },
  'workspace: and file: specs': {
    packages: { ...on('workspace:^'), c: { dependencies: { a: 'file:../a', b: 'workspace:*' } } },
    calls: ['publish minor'],
  },
  'git spec': {
    packages: on('github:example/a#v1.0.0'),
    calls: ['version minor'],
    differs: 'a git spec makes a dependent',
  },
  amend: { calls: ['version patch --amend'] },
  'no commit or tag': { calls: ['version patch --no-git-tag-version'] },
  'tilde range': { packages: on('~1.0.0'), calls: ['version minor'], differs: 'a range keeps its operator' },
  'peer range': {
    packages: on('^1.0.0', 'peerDependencies'),
    calls: ['version major'],
    differs: 'a peer range that stops matching is raised',
  },
  'lightweight tag': { tagged: 'lightly', calls: ['version patch'], differs: 'lightweight tags count' },
  'prerelease with no dist-tag': {
    calls: ['publish prerelease'],
    differs: 'a prerelease does not take latest',
  },
  canary: { calls: ['publish --canary'], differs: 'the form of a canary version' },
  'feat! under the angular preset': {
    changes: { a: 'feat!: one' },
    calls: ['version --conventional-commits'],
    differs: '! marks a breaking change',
  },
};
