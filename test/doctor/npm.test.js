import { afterAll, beforeAll, expect, test } from 'vitest';
import { createArea } from '../support/area.js';
import { startRegistry } from '../support/registry.js';
import { diagnose, found } from './support.js';

let registry;
beforeAll(async () => {
  registry = await startRegistry();
  await registry.publish('lib', { files: { 'index.js': `module.exports = 'released';` } });
  await registry.publish('react');
});
afterAll(() => registry.stop());

async function installedAndLinked(repos, installIn = ['app']) {
  const area = createArea(repos);
  area.env = registry.env;
  area.npm = (cwd, line) => area.must('npm', line.split(' '), { cwd });
  for (const dir of installIn) {
    await area.npm(dir, 'install');
    area.commit(dir);
  }
  await area.lank('link');
  return area;
}

test('npm install takes a link out, and --fix puts it back', async () => {
  const area = await installedAndLinked({ app: { dependsOn: ['lib'] }, lib: { version: '2.0.0' } });
  const mismatch = 'fault range-mismatch app/package.json';
  await area.npm('app', 'install');
  expect(await found(area)).toEqual(['fault lost-link app/node_modules/lib', mismatch]);
  expect(await found(area, '--fix')).toEqual([mismatch]);
  expect(await area.node('app', `console.log((await import('lib')).default)`)).toBe('lib');
  await area.npm('app', 'ci');
  expect(await found(area)).toEqual(['warning not-linked app', mismatch]);
});

test('npm install x writes a link into the lockfile, which is found even without the sibling', async () => {
  const area = await installedAndLinked({ app: { dependsOn: ['lib'] }, lib: {} }, []);
  await area.npm('app', 'install react');
  area.commit('app');
  const fault = 'fault linked-lockfile app/package-lock.json';
  const report = await diagnose(area, '--fix');
  expect(report.found).toEqual([fault]);
  const lockfile = area.read('app/package-lock.json');

  await area.lank(/`lank (.*?)`/.exec(report.findings[0].hint)[1]);
  expect(await found(area)).toEqual([]);
  expect(area.read('app/package-lock.json')).not.toContain('../lib');

  area.write('app/package-lock.json', lockfile);
  area.remove('lib');
  area.remove('app/node_modules');
  expect(await found(area)).toEqual(['fault missing-repo lib', fault]);
  area.git('app', 'rm', '-qf', '--cached', 'package-lock.json');
  area.write('app/.gitignore', 'package-lock.json\n');
  expect(await found(area)).toEqual(['fault missing-repo lib']);
});

test('React that npm installed in the app and in the library is named twice, and once in copy mode', async () => {
  const lib = { peerDependencies: { react: '1' }, devDependencies: { react: '1' } };
  const area = await installedAndLinked({ app: { dependsOn: ['lib', 'react'] }, lib }, ['app', 'lib']);
  expect((await area.tryLank('doctor')).stdout).toContain(
    'two copies of the peer react: app/node_modules/react and lib/node_modules/react.',
  );
  await area.lank('link --mode copy');
  expect(await found(area)).toEqual([]);
});
