import { createWorkspace, logged } from './workspace.js';

// One output per source file, and an index that also holds what each dependency really resolves to.
const BUILD = `
const fs = require('fs');
fs.rmSync('dist', { recursive: true, force: true });
fs.cpSync('src', 'dist', { recursive: true });
const dependencies = Object.keys(require('./package.json').dependencies ?? {}).map((name) => require(name));
const sources = fs.readdirSync('src').map((name) => name + ':' + fs.readFileSync('src/' + name, 'utf8'));
fs.writeFileSync('dist/index.js', 'module.exports = ' + JSON.stringify([sources, dependencies, process.argv.slice(2), process.env.FLAVOUR]));
`;

export const built = (dependsOn = [], more = {}) => ({
  main: 'dist/index.js',
  dependsOn,
  scripts: { build: logged('node build.js'), test: logged() },
  ...more,
  files: { 'build.js': BUILD, 'src/a.txt': 'a', 'a.test.js': '', ...more.files },
});

export const cachingNxJson = {
  namedInputs: {
    default: ['{projectRoot}/**/*', 'sharedGlobals'],
    production: ['default', '!{projectRoot}/**/?(*.)+(spec|test).[jt]s'],
    sharedGlobals: [],
  },
  targetDefaults: {
    build: {
      cache: true,
      dependsOn: ['^build'],
      inputs: ['production', '^production', { env: 'FLAVOUR' }],
      outputs: ['{projectRoot}/dist'],
    },
    test: { cache: true, inputs: ['default', '^production'] },
  },
};

/** app -> lib -> base, and `other` apart, each with a cached build and test. Installed copies lie under the links. */
export async function createBuiltArea(layout, options = {}) {
  const packages = {
    app: built(['lib']),
    lib: built(['base']),
    base: built(),
    other: built(),
    ...options.packages,
  };
  const area = await createWorkspace(layout, packages, { nxJson: cachingNxJson, ...options });
  for (const dir of ['app/node_modules/lib', 'lib/node_modules/base']) area.addPackage(dir);
  await area.lank('link');
  return area;
}
