import { realpathSync } from 'node:fs';
import { expect, test } from 'vitest';
import { save, startWatch } from '../test/watch/watching.js';
import { createWorkspace, logged } from './support/workspace.js';

test('under Nx a stale copy is a miss, and so is a task whose copy or peers have changed', async () => {
  const area = await createWorkspace(
    'A',
    { app: { dependsOn: ['lib'], scripts: { test: logged() } }, lib: { peerDependencies: { react: '*' } } },
    { nxJson: { targetDefaults: { test: { cache: true } } } },
  );
  for (const dir of ['app', 'lib']) area.addPackage(`${dir}/node_modules/react`);
  const isHit = async () =>
    /existing outputs match|local cache|from the cache/.test(
      (await area.nx('run app:lank-link --mode=copy')).all,
    );
  await area.lank('link --mode copy');
  expect([await isHit(), await isHit()]).toEqual([false, true]);

  area.write('lib/index.js', 'edited');
  expect(await area.ran('run app:test')).toEqual(['app:test']);
  expect([await isHit(), area.read('app/node_modules/lib/index.js')]).toEqual([false, 'edited']);
  expect(await area.ran('run app:test')).toEqual(['app:test']);
  expect(await area.ran('run app:test')).toEqual([]);

  await area.nx('run app:lank-link --share-peers');
  expect(realpathSync(area.path('lib/node_modules/react'))).toBe(area.path('app/node_modules/react'));
});

test('watch hands a target that is no script to Nx, and refreshes copies on the way', async () => {
  const gen = (command) => ({ targets: { gen: { command, options: { cwd: '{projectRoot}' } } } });
  const area = await createWorkspace('A', {
    app: { dependsOn: ['lib'], nx: gen('cp node_modules/lib/dist/out ../seen') },
    lib: { nx: gen('mkdir -p dist && cp index.js dist/out'), files: { '.npmignore': '' } },
  });
  await area.lank('link --mode copy');
  const { after } = await startWatch(area, 'watch gen');
  expect(area.read('seen')).toBe(area.read('lib/index.js'));
  await after(() => save(area, 'lib/index.js', 'edited'));
  expect(area.read('seen')).toBe('edited');
});
