import { join } from 'node:path';
import { expect, test } from 'vitest';
import { checkout } from '../test/support/sandbox.js';
import { built, cachingNxJson, createBuiltArea } from './support/built-area.js';
import { createWorkspace, logged } from './support/workspace.js';

const IMPORT = `import { series, parallel, script, sh, task } from 'nx-lank/tasks';\n`;

test('two compositions order the same scripts differently, and change no script alone', async () => {
  const scripts = { lint: logged(), test: logged() };
  const lankfile = `${IMPORT}
    export const forth = series(script('lint'), script('test'));
    export const back = series(script('test'), parallel(script('lint'), task({ tags: 'ui' }, sh('pwd > was-here'))));`;
  const area = await createWorkspace('A', {
    app: { files: { 'lankfile.mjs': lankfile } },
    lib: { scripts, tags: 'ui' },
  });
  expect(await area.ran('run lib:forth')).toEqual(['lib:lint', 'lib:test']);
  expect(await area.ran('run lib:test')).toEqual(['lib:test']);
  area.write('../ran.log', '');
  await area.lank('run back', { cwd: 'app' });
  expect([area.logged(), area.read('lib/was-here'), area.exists('app/was-here')]).toEqual([
    ['lib:test', 'lib:lint'],
    `${area.path('lib')}\n`,
    false,
  ]);

  area.write('lib/lankfile.mjs', `${IMPORT}export const broken = series('lint');`);
  expect((await area.tryNx('run lib:test')).all).toContain(
    'the task "broken" in ../lib/lankfile.mjs is not valid',
  );
});

test('a cached build after a clean is restored after it, in the app and in its siblings', async () => {
  const cleanable = (dependsOn, files) => {
    const spec = built(dependsOn, { files });
    return { ...spec, scripts: { ...spec.scripts, clean: 'rm -rf dist' } };
  };
  const files = {
    'lankfile.mjs': `${IMPORT}export const rebuild = series(script('clean'), script('build'));`,
  };
  const area = await createBuiltArea('A', {
    packages: {
      app: cleanable(['lib'], files),
      lib: { ...cleanable(['base']), nx: { name: 'renamed' } },
      base: cleanable(),
    },
  });
  expect(await area.ran('run app:rebuild')).toEqual(['base:build', 'lib:build', 'app:build']);
  const outputs = () => ['app', 'lib', 'base'].map((dir) => area.snapshot(`${dir}/dist`));
  const first = outputs();
  expect([await area.ran('run app:rebuild'), outputs()]).toEqual([[], first]);
});

test("a sibling's task runs a real Gulp stream, and its second run is a hit", async () => {
  const lankfile = `${IMPORT}import gulp from 'gulp';
    import { appendFileSync } from 'node:fs';
    export const assets = task({ cache: true, inputs: ['{projectRoot}/src/**'], outputs: ['{projectRoot}/out'] }, ({ project }) => {
      appendFileSync(process.env.RAN_LOG, project.name + ':assets\\n');
      return gulp.src('src/*.txt').pipe(gulp.dest('out'));
    });`;
  const area = await createWorkspace(
    'A',
    { app: {}, lib: built([], { files: { 'lankfile.ts': lankfile } }) },
    { nxJson: cachingNxJson },
  );
  area.symlink(join(checkout, 'node_modules/gulp'), 'lib/node_modules/gulp');
  expect(await area.ran('run-many -t assets')).toEqual(['lib:assets']);
  area.write('lib/out/a.txt', 'spoilt');
  expect([await area.ran('run-many -t assets'), area.snapshot('lib/out')]).toEqual([[], { 'a.txt': 'a' }]);
  area.write('lib/lankfile.ts', lankfile.replace("dest('out')", "dest('out/deep')"));
  expect([await area.ran('run-many -t assets'), area.exists('lib/out/deep/a.txt')]).toEqual([
    ['lib:assets'],
    true,
  ]);
});
