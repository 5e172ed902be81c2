import { expect, test } from 'vitest';
import { NxSandbox } from '../../e2e/support/nx-sandbox.js';
import { logged } from '../../e2e/support/workspace.js';
import { createSandbox } from '../support/area.js';
import { checkout } from '../support/sandbox.js';

test('a repo inside a folder that the workspace ignores is in the graph, and its edits miss the cache', async () => {
  const names = ['app', 'lib', 'other'];
  const files = {
    'package.json': { name: 'workspace', private: true },
    '.gitignore': 'node_modules\n.nx\nrepos/\n',
    '.lankrc.json': Object.fromEntries(names.map((name) => [name, { path: `repos/${name}` }])),
  };
  const area = createSandbox(files, (root) => new NxSandbox(root, { tools: checkout, plugin: checkout }));
  area.env.NX_ISOLATE_PLUGINS = 'false';
  for (const name of names)
    area.addRepo(`repos/${name}`, { dependsOn: name === 'app' ? ['lib'] : [], scripts: { test: logged() } });
  area.commit('.');
  area.install('.', { targetDefaults: { test: { cache: true } } });
  await area.init();

  const ran = async () => (await area.ran('run-many -t test')).sort();
  expect(await ran()).toEqual(['app:test', 'lib:test', 'other:test']);
  area.write('repos/lib/index.js', 'edit');
  expect(await ran()).toEqual(['app:test', 'lib:test']);
});
