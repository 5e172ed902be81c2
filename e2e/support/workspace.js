import { inject } from 'vitest';
import { createSandbox } from '../../test/support/area.js';
import { NxSandbox } from './nx-sandbox.js';

/** A script that notes that it ran, and then does something. */
export const logged = (command = 'true') =>
  `echo "$npm_package_name:$npm_lifecycle_event" >> "$RAN_LOG" && ${command}`;

export const createEmptyWorkspace = () => createSandbox({}, (root) => new NxSandbox(root, inject('packed')));

const ROOT_MANIFEST = { name: 'workspace', private: true };
const IGNORED = 'node_modules\ndist\n.nx\n';

const LAYOUTS = {
  /** The workspace is the first of the repos. */
  A(area, packages) {
    for (const [dir, spec] of packages) area.addRepo(dir, spec);
    return packages[0][0];
  },
  /** The workspace is the parent of the repos. */
  B(area, packages, ignored = '') {
    area.write({ 'package.json': ROOT_MANIFEST, '.gitignore': IGNORED + ignored });
    area.commit('.');
    for (const [dir, spec] of packages) area.addRepo(dir, spec);
    return '.';
  },
  'B, ignored': (area, packages) => LAYOUTS.B(area, packages, packages.map(([dir]) => `/${dir}\n`).join('')),
  'B, submodules'(area, packages) {
    LAYOUTS.B(area, packages);
    for (const [dir] of packages)
      area.git('.', 'submodule', 'add', '-q', `https://example.com/${dir}.git`, dir);
    area.git('.', 'submodule', 'absorbgitdirs');
    return '.';
  },
  /** One lerna monorepo. Its packages lie at the top, so that a test's paths are the same in every layout. */
  C(area, packages) {
    area.write({
      'package.json': ROOT_MANIFEST,
      '.gitignore': IGNORED,
      'lerna.json': { version: '1.0.0', packages: ['*'] },
    });
    for (const [dir, spec] of packages) area.addPackage(dir, spec);
    return '.';
  },
};

/** The packages in one of the layouts, with the plugin added by its own generator. */
export async function createWorkspace(layout, packages, { nxJson, more, daemon = false } = {}) {
  const area = createEmptyWorkspace();
  const entries = Object.entries(packages);
  const home = LAYOUTS[layout](
    area,
    entries.map(([dir, { tags: _, ...spec }]) => [dir, spec]),
  );
  if (layout !== 'C')
    area.write(`${home}/.lankrc.json`, Object.fromEntries(entries.map(([dir, { tags }]) => [dir, { tags }])));
  area.install(home, nxJson, more);
  await area.init();
  area.useDaemon(daemon);
  return area;
}
