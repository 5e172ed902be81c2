import { join } from 'node:path';
import { expect, test } from 'vitest';
import { checkout } from '../test/support/sandbox.js';
import { createEmptyWorkspace, logged } from './support/workspace.js';

const TURBO = {
  globalEnv: ['STAGE'],
  globalDependencies: ['.env'],
  tasks: {
    gen: { inputs: ['schema/**'] },
    build: { dependsOn: ['^build', 'gen'], outputs: ['out/**'], env: ['API_*'] },
    test: { dependsOn: ['build'] },
    'web#test': { dependsOn: ['build', 'docs#lint'] },
    lint: { cache: false },
  },
};

async function withTurboSibling() {
  const area = createEmptyWorkspace();
  const scripts = (...names) =>
    Object.fromEntries(
      names.map((name) => [name, logged(name === 'build' ? 'mkdir -p out && date > out/x' : 'true')]),
    );
  area.addPackage('kit/packages/web', { dependsOn: ['glue'], scripts: scripts('build', 'test') });
  area.addPackage('kit/packages/glue', { dependsOn: ['core'], scripts: scripts('gen', 'test') });
  area.addPackage('kit/packages/core', { scripts: scripts('gen', 'build', 'lint', 'test') });
  area.addPackage('kit/packages/docs', { scripts: scripts('lint') });
  area.write('kit/packages/core/turbo.json', { extends: ['//'], tasks: { test: { dependsOn: ['lint'] } } });
  const files = { 'turbo.json': TURBO, '.gitignore': 'node_modules\n.turbo\n.env\nout\n' };
  area.addRepo('kit', { workspaces: ['packages/*'], packageManager: 'npm@10.0.0', files });
  area.addRepo('app', { dependsOn: ['web'] });
  area.install('app');
  await area.init();
  return area;
}

/** Each pair of real tasks of which the first waits for the second, directly or not. */
function orderOf(dependencies, realName) {
  const below = (id) => dependencies[id].flatMap((next) => [next, ...below(next)]);
  const pairs = Object.keys(dependencies).flatMap((id) =>
    [id, ...below(id)].map((other) => [id, other].map(realName)),
  );
  return [...new Set(pairs.filter((pair) => pair.every(Boolean)).map((pair) => pair.join(' after ')))].sort();
}

test("a sibling's tasks have the order that real Turborepo gives them", async () => {
  const area = await withTurboSibling();
  const env = { TURBO_TELEMETRY_DISABLED: '1', TURBO_NO_UPDATE_NOTIFIER: '1' };
  const { tasks } = JSON.parse(
    (
      await area.must(join(checkout, 'node_modules/.bin/turbo'), ['run', 'test', '--dry=json'], {
        cwd: 'kit',
        env,
      })
    ).stdout,
  );
  const real = tasks.filter(({ command }) => command !== '<NONEXISTENT>').map(({ taskId }) => taskId);
  const realName = (id) => real.find((name) => name === id.replace(':', '#').replace('lank-cached-', ''));

  await area.nx(['run-many', '-t', 'test', `--graph=${area.path('../tasks.json')}`]);
  const nx = Object.entries(area.json('../tasks.json').tasks.dependencies).map(([id, edges]) => [
    id,
    edges.map((edge) => edge.id ?? edge),
  ]);
  const expected = orderOf(
    Object.fromEntries(tasks.map(({ taskId, dependencies }) => [taskId, dependencies])),
    realName,
  );
  expect(expected).toContain('web#build after glue#gen');
  expect(orderOf(Object.fromEntries(nx), realName)).toEqual(expected);
});

test('its inputs, variables, global files and outputs keep their meaning', async () => {
  const area = await withTurboSibling();
  const ran = async (env) => (await area.ran('run core:build', { env })).sort();
  await ran();
  area.remove('kit/packages/core/out');
  expect([await ran(), area.exists('kit/packages/core/out/x')]).toEqual([[], true]);
  expect(await ran({ API_URL: 'x' })).toEqual(['core:build']);
  expect(await ran({ STAGE: 'x' })).toEqual(['core:build', 'core:gen']);
  area.write('kit/packages/core/index.js', 'changed');
  expect(await ran()).toEqual(['core:build']);
  area.write('kit/.env', 'ignored by git');
  expect(await ran()).toEqual(['core:build', 'core:gen']);
});
