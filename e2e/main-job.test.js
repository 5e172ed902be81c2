import { cpSync, existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, inject, onTestFinished, test } from 'vitest';
import { checkout, Sandbox } from '../test/support/sandbox.js';
import { createEmptyWorkspace } from './support/workspace.js';

/** A repository with the files of this checkout as they are now, committed or not. */
function gitUrl(area) {
  const files = area
    .git(checkout, 'ls-files', '-z', '--cached', '--others', '--exclude-standard')
    .split('\0');
  for (const file of files.filter((path) => path && existsSync(join(checkout, path)))) {
    cpSync(join(checkout, file), area.path(`../source/${file}`), { verbatimSymlinks: true });
  }
  area.commit('../source');
  return `git+file://${area.path('../source')}`;
}

test.each([
  ['the tarball', () => inject('packed').tarball],
  ['a git URL', gitUrl],
])(
  'a new user adds the plugin from %s, links, and sees an edit in the app',
  { timeout: 900_000 },
  async (_, source) => {
    const area = createEmptyWorkspace();
    area.env.npm_config_prefer_offline = 'true';
    area.cwd = 'app';
    area.addRepo('lib', { type: 'module' });
    area.addRepo('app', {
      type: 'module',
      scripts: { test: 'node test.js' },
      files: {
        'test.js': `console.log('app sees', (await import('lib')).default);`,
        'nx.json': { analytics: false },
      },
    });
    const { version } = new Sandbox(inject('packed').tools).json('node_modules/nx/package.json');
    await area.must('npm', ['install', '--save-dev', `nx@${version}`]);
    await area.nx(['add', `nx-lank@${source(area)}`, '--no-interactive']);
    area.edit('app/package.json', (manifest) => (manifest.dependencies = { lib: '^1.0.0' }));
    area.commit('app');

    await area.nx('run-many -t lank-link');
    area.write('lib/index.js', `export default 'an edit';`);
    expect((await area.nx('test app')).all).toContain('app sees an edit');
    expect((await area.graph()).edges).toEqual(['app -> lib']);
    expect((await area.must('npx', ['lank', 'ls'])).stdout).toBe('app\nlib');
    expect(area.git('app', 'status', '--porcelain')).toBe('');
  },
);

test('the example of `npm start` links and tests four repos', { timeout: 900_000 }, async () => {
  const { all } = await new Sandbox(checkout).must('node', ['scripts/example.js']);
  onTestFinished(() => rmSync(/The example is in (\S+)\. /.exec(all)[1], { recursive: true }));
  expect(all).toContain('Tea: $2.50, total $5.00');
  expect(all).toContain('Successfully ran target test for 4 projects');
  expect(all).toContain('npx nx graph');
});
