import fc from 'fast-check';
import { expect, test } from 'vitest';
import { modernSettings } from '../../src/area/settings.ts';
import { upgradeSettings } from '../../src/scaffold/upgrade.ts';
import { createSandbox } from '../support/area.js';
import { checkout, Sandbox } from '../support/sandbox.js';

const { version } = new Sandbox(checkout).json('package.json');

test('a folder of checkouts becomes an area, once', async () => {
  const area = createSandbox();
  for (const dir of ['app', 'lib']) area.addRepo(dir);
  expect((await area.lank('init --dry-run')).stdout).toBe('CREATE .lankrc.json');
  expect(area.exists('.lankrc.json')).toBe(false);
  await area.lank('init');
  expect([area.json('.lankrc.json'), area.exists('package.json')]).toEqual([['app', 'lib'], false]);
  expect((await area.lank('init --json', { cwd: 'lib' })).stdout).toBe('[]');
  expect((await area.tryLank('init --repos app')).exitCode).toBe(2);
});

test('a single package lists the related checkouts beside it, and refuses one that is not there', async () => {
  const area = createSandbox();
  area.addRepo('app', { dependsOn: ['lib'] });
  for (const dir of ['lib', 'stranger']) area.addRepo(dir);
  expect((await area.tryLank('init --repos app,gone', { cwd: 'app' })).stderr).toContain('E_REPO_MISSING');
  await area.lank('init', { cwd: 'app' });
  expect(area.json('app/.lankrc.json')).toEqual(['app', 'lib']);
});

test('an empty area takes its first repo', async () => {
  const area = createSandbox();
  await area.lank('init --area');
  await area.lank('create lib');
  expect([area.json('.lankrc.json'), area.exists('lib/.git')]).toEqual([['lib'], true]);
});

test.each([
  ['init', { version: '0.0.0', packages: ['packages/*'] }, `^${version}`],
  [
    'init -i --exact --packages libs/*',
    { version: 'independent', packages: ['libs/*'], command: { init: { exact: true } } },
    version,
  ],
])('`%s` makes a monorepo, and a second run changes nothing', async (line, settings, spec) => {
  const area = createSandbox();
  await area.lank(line);
  expect([area.json('lerna.json'), area.json('package.json').devDependencies]).toEqual([
    settings,
    { 'nx-lank': spec },
  ]);
  expect(area.git('.', 'check-ignore', 'node_modules')).toBe('node_modules');
  expect((await area.lank('init --json')).stdout).toBe('[]');
});

test('workspaces keep their own list, and the version starts at their highest', async () => {
  const area = createSandbox({ 'package.json': { name: 'kit', workspaces: ['libs/*'] } });
  area.addPackage('libs/a', { version: '1.9.0' });
  area.addPackage('libs/b', { version: '1.10.0' });
  await area.lank('init');
  expect(area.json('lerna.json')).toEqual({ version: '1.10.0' });
});

test.each(['lerna.json', 'asini.json', 'micromanager.json'])(
  'an old %s keeps its values, comments and encoding',
  async (name) => {
    const text = (glob, command, ignore) =>
      Buffer.from(
        `\uFEFF{\r\n\t"asini": "1.4.0", // was here\r\n\t"version": "1.1.3",\r\n\t"packages": [${glob}],\r\n` +
          `\t"${command}": { "publish": { /* docs */ "${ignore}": ["*.md"] } },\r\n\t"ours": 1.50\r\n}\r\n`,
        'utf16le',
      );
    const area = createSandbox({ [name]: text('{ "glob": "libs/*/package.json" }', 'commands', 'ignore') });
    await area.lank('init');
    expect(area.snapshot()['lerna.json']).toBe(
      text('"libs/*"', 'command', 'ignoreChanges').toString('latin1'),
    );
    expect(area.exists(name)).toBe(name === 'lerna.json');
  },
);

test('a file that does not parse is named, and nothing is written', async () => {
  const area = createSandbox({ 'asini.json': '{ "version": }' });
  expect((await area.tryLank('init')).stderr).toContain('asini.json cannot be read');
  expect([Object.keys(area.snapshot()), area.exists('.git')]).toEqual([['asini.json'], false]);
});

test('old blocks move under "command", unless a value or a comment would be lost', () => {
  const old = {
    publishConfig: { ignore: ['a'] },
    bootstrapConfig: { ignore: 'b' },
    npmTag: 'x',
    distTag: 'y',
  };
  const { text, notes } = upgradeSettings(JSON.stringify(old, null, 2));
  expect(JSON.parse(text)).toEqual({
    npmTag: 'x',
    distTag: 'y',
    command: { publish: { ignoreChanges: ['a'] }, bootstrap: { ignore: 'b' } },
  });
  expect(notes).toContainEqual(expect.stringContaining('"npmTag" stays'));
  const commented = '{\n  "publishConfig": {\n    "ignore": ["a" /* why */]\n  }\n}\n';
  expect(upgradeSettings(commented).text).toBe(commented);
});

test('an upgrade keeps every value and the meaning of any mix of spellings', () => {
  const some = (fields) => fc.record(fields, { requiredKeys: [], noNullPrototype: true });
  const value = fc.nat();
  const options = { ignore: value, ignoreChanges: value, npmTag: value, distTag: value, own: value };
  const blocks = some({ publish: some(options), bootstrap: some(options) });
  const file = some({
    ...options,
    command: blocks,
    commands: blocks,
    publishConfig: some(options),
    bootstrapConfig: some(options),
  });
  const values = (text) => (text.match(/\d+/g) ?? []).sort();
  fc.assert(
    fc.property(file, (settings) => {
      const before = JSON.stringify(settings, null, 2);
      const { text } = upgradeSettings(before);
      expect(values(text)).toEqual(values(before));
      expect(modernSettings(JSON.parse(text))).toEqual(modernSettings(settings));
    }),
  );
});
