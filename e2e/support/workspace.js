import { join } from 'node:path';
import { inject } from 'vitest';
import { createSandbox, Sandbox, words } from '../../test/support/sandbox.js';

/** A sandbox with an Nx workspace in `cwd`, which has the packed tarball and a real Nx. */
export class Workspace extends Sandbox {
  bin = join(inject('packed').plugin, 'dist/cli/bin.js');
  env = { NX_DAEMON: 'false', NX_NO_CLOUD: 'true', NX_TUI: 'false' };

  /** Makes a folder the workspace. Its node_modules is a real folder with links to the one shared install. */
  install(dir, nxJson = {}, more = []) {
    const { tools, plugin } = inject('packed');
    this.cwd = dir;
    this.write(`${dir}/nx.json`, {
      defaultBase: 'main',
      analytics: false,
      neverConnectToCloud: true,
      ...nxJson,
    });
    for (const name of ['nx', '.bin/nx', ...more])
      this.symlink(join(tools, 'node_modules', name), `${dir}/node_modules/${name}`);
    this.symlink(plugin, `${dir}/node_modules/nx-lank`);
    this.symlink(this.bin, `${dir}/node_modules/.bin/lank`);
  }

  /** Runs the init generator, and commits what it wrote. */
  async init() {
    await this.nx('g nx-lank:init --skipPackageJson --no-interactive');
    this.commit(this.cwd, 'add nx-lank');
  }

  useDaemon(isOn = true) {
    this.env.NX_DAEMON = String(isOn);
  }

  tryNx(args, options) {
    return this.run(this.path(`${this.cwd}/node_modules/.bin/nx`), words(args), options);
  }

  /** Runs Nx, which has to succeed. */
  nx(args, options) {
    return this.must(this.path(`${this.cwd}/node_modules/.bin/nx`), words(args), options);
  }

  async graph() {
    await this.nx(['graph', `--file=${this.path('../graph.json')}`]);
    const { nodes, dependencies } = this.json('../graph.json').graph;
    const edges = Object.values(dependencies)
      .flat()
      .map(({ source, target }) => `${source} -> ${target}`);
    return { nodes, edges: [...new Set(edges)].sort() };
  }

  /** Runs Nx, and returns the `project:script` of each logged script that really ran, in order. */
  async ran(args, options) {
    this.write('../ran.log', '');
    await this.nx(args, options);
    return this.logged();
  }

  logged() {
    return this.read('../ran.log').split('\n').filter(Boolean);
  }

  run(file, args, options = {}) {
    return super.run(file, args, { ...options, env: { RAN_LOG: this.path('../ran.log'), ...options.env } });
  }

  async close() {
    if (this.env.NX_DAEMON === 'true') await this.tryNx('daemon --stop');
  }
}

/** A script that notes that it ran, and then does something. */
export const logged = (command = 'true') =>
  `echo "$npm_package_name:$npm_lifecycle_event" >> "$RAN_LOG" && ${command}`;

export const createEmptyWorkspace = () => createSandbox({}, Workspace);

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
