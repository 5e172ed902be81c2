import { expect, test } from 'vitest';
import { createArea } from '../support/area.js';
import { lankBin } from '../support/sandbox.js';

test('clean asks first, removes the selected node_modules, and follows no link', async () => {
  const area = createArea({ app: { dependsOn: ['lib'] }, lib: {}, odd: {} });
  area.addPackage('lib/node_modules/dep');
  area.write('elsewhere/keep', 'me');
  area.symlink('../elsewhere', 'odd/node_modules');
  await area.lank('link -m app,lib');
  const before = area.snapshot();
  expect(await area.tryLank('clean')).toMatchObject({
    exitCode: 2,
    stderr: expect.stringContaining('Add --yes'),
  });
  expect((await area.lank('clean -d -m app')).stdout).toBe('Would remove app/node_modules');
  expect(area.snapshot()).toEqual(before);

  await area.lank('clean --yes --ignore lib');
  const kept = Object.entries(before).filter(([path]) => !/^(app|odd)\/node_modules/.test(path));
  expect(area.snapshot()).toEqual(Object.fromEntries(kept));
});

test('clean keeps the node_modules that it runs from', async () => {
  const area = createArea({ app: {}, lib: {} });
  area.addPackage('lib/node_modules/dep');
  area.symlink(lankBin, 'app/node_modules/.bin/lank');
  area.bin = area.path('app/node_modules/.bin/lank');
  expect(await area.lank('clean -y')).toMatchObject({
    stdout: 'Removed lib/node_modules',
    stderr: expect.stringContaining('app/node_modules stays, because this command runs from it'),
  });
});

test('unartifact removes entries with no package.json and lockfile drafts, and nothing else', async () => {
  const area = createArea({
    app: { dependsOn: ['lib'], files: { '.gitignore': '', 'node_modules/own/index.js': '' } },
    lib: {},
  });
  for (const name of ['good', '@scope/good']) area.addPackage(`app/node_modules/${name}`);
  area.write({
    'app/node_modules/.cache/x': '',
    'app/package-lock.json': '{}',
    'app/package-lock.json.bak': '',
  });
  await area.lank('link');
  const before = area.snapshot();
  area.write({
    'app/node_modules/half/node_modules/x': '',
    'app/node_modules/@scope/half/x': '',
    'app/node_modules/@gone/half/x': '',
    'app/package-lock.json.1234': '',
  });
  area.symlink('../nowhere', 'app/node_modules/dangling');
  const { stdout, stderr } = await area.lank('unartifact --json');
  expect(JSON.parse(stdout)).toHaveLength(5);
  expect(stderr).toContain('app/node_modules/own stays, because git tracks it');
  expect(area.snapshot()).toEqual(before);
});
