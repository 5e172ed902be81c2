import { afterAll, beforeAll, expect, test } from 'vitest';
import { createArea } from '../support/area.js';
import { startRegistry } from '../support/registry.js';

let registry;
beforeAll(async () => {
  registry = await startRegistry();
  const lib = (version) => ({
    version,
    bin: { tool: 'cli.js' },
    files: {
      'index.js': `module.exports = '${version}';`,
      'cli.js': `#!/usr/bin/env node\nconsole.log('tool', require('.'));`,
    },
  });
  await registry.publish('lib', lib('0.5.0'));
  await registry.publish('lib', lib('1.0.0'));
  await registry.publish('third', {
    dependencies: { lib: '0.5.0' },
    files: { 'index.js': `module.exports = require('lib');` },
  });
});
afterAll(() => registry.stop());

const sees = (area) =>
  area.node('app', `console.log((await import('lib')).default, (await import('third')).default)`);

async function installedWith(manager) {
  const area = createArea({
    app: { dependsOn: ['lib', 'third'] },
    lib: {
      bin: { tool: 'cli.js' },
      files: { 'cli.js': `console.log('tool', require('.'));`, 'node_modules/own/index.js': '' },
    },
  });
  area.env = registry.env;
  await area.must(manager, ['install'], { cwd: 'app' });
  area.commit('app');
  return area;
}

test.each(['npm', 'pnpm', 'yarn'])("%s's node_modules is linked, and restored offline", async (manager) => {
  const area = await installedWith(manager);
  const before = area.snapshot();
  area.env = { npm_config_offline: 'true' };
  await area.lank('link');
  expect(await sees(area)).toBe('lib lib');
  expect((await area.lank('exec -m app -- tool')).stdout).toBe('tool lib');
  expect((await area.lank('link')).stdout).toContain('Nothing to link');
  for (const dir of ['app', 'lib']) expect(area.git(dir, 'status', '--porcelain')).toBe('');
  await area.lank('unlink');
  expect(area.snapshot()).toEqual(before);
  expect(await sees(area)).toBe('1.0.0 0.5.0');
});

test.each([
  ['yarn', 'yarn install --force'],
  ['npm', 'npm install third@1'],
  ['pnpm', 'pnpm install --force'],
])(
  'an install by %s through exec touches no sibling and no lockfile, and the links come back',
  async (manager, command) => {
    const area = await installedWith(manager);
    await area.lank('link');
    area.write('lib/uncommitted.js', 'work');
    const sibling = area.snapshot('lib');
    await area.lank(`exec -m app -s -- ${command}`);
    expect(area.snapshot('lib')).toEqual(sibling);
    expect(area.git('app', 'diff')).not.toContain('../lib');
    expect(await sees(area)).toBe('lib lib');
    await area.lank('unlink');
    expect(await sees(area)).toBe('1.0.0 0.5.0');
    expect(area.snapshot('lib')).toEqual(sibling);
  },
);

test('the links come back after an install that fails', async () => {
  const area = await installedWith('npm');
  await area.lank('link');
  expect((await area.tryLank('exec -m app -- npm install nowhere')).exitCode).toBe(1);
  expect(await sees(area)).toBe('lib lib');
});
