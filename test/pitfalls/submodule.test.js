import { expect, test } from 'vitest';
import { createSandbox } from '../support/area.js';

test.each([
  ['a committed edit', (area) => (area.write('lib/index.js', 'edit'), area.commit('lib'))],
  ['an uncommitted edit', (area) => area.write('lib/index.js', 'edit')],
  ['an untracked file', (area) => area.write('lib/new.js', '')],
])('%s in a submodule affects it and its dependents, and nothing is written into it', async (_, change) => {
  const area = createSandbox({ '.lankrc.json': ['app', 'lib', 'other'] });
  area.addPackage('app', { dependsOn: ['lib'] });
  area.addPackage('other');
  area.addRepo('lib');
  area.git('.', 'init', '-q', '-b', 'main');
  area.git('.', 'submodule', 'add', '-q', './lib', 'lib');
  area.git('.', 'submodule', 'absorbgitdirs');
  area.commit('.');
  // As `git submodule update` leaves it.
  area.git('lib', 'checkout', '-q', '--detach');
  change(area);
  const before = area.snapshot('lib');
  expect(JSON.parse((await area.lank('affected --json')).stdout)).toEqual(['app', 'lib']);
  expect(area.snapshot('lib')).toEqual(before);
});
