import { createServer, request } from 'node:http';
import { afterAll, beforeAll, expect } from 'vitest';
import { createArea, createSandbox } from '../support/area.js';
import { startRegistry } from '../support/registry.js';
import { upload } from '../support/upload.js';

export const LOCKFILES = { npm: 'package-lock.json', pnpm: 'pnpm-lock.yaml', yarn: 'yarn.lock' };

/** A package whose export is its name and version. */
export const release = (name, version, spec = {}) => [
  name,
  { version, ...spec, files: { 'index.js': `module.exports = '${name}@${version}';\n`, ...spec.files } },
];

export const TOOL = release('tool', '1.0.0', {
  bin: 'cli.js',
  files: { 'cli.js': '#!/usr/bin/env node\nconsole.log("tool ran");\n' },
});

/** A script that notes that it ran. */
export const noted = (then = 'true') =>
  `echo "$npm_package_name:$npm_lifecycle_event" >> "$RAN_LOG" && ${then}`;

/** A Verdaccio with the releases, for one test file, behind a proxy that lists what it is asked for. */
export function useRegistry(releases) {
  let verdaccio, proxy;
  const registry = {
    requests: [],
    publish: (name, spec) => upload(verdaccio, name, spec),
    /** Points a sandbox at the registry, and gives it the means to see what ran and what resolves. */
    connect(area) {
      area.env = { ...area.env, ...registry.env, RAN_LOG: area.path('../ran.log') };
      area.takeRan = () => {
        const lines = area.exists('../ran.log') ? area.read('../ran.log').split('\n').filter(Boolean) : [];
        area.remove('../ran.log');
        return lines;
      };
      area.required = (dir, name) => area.node(dir, `console.log((await import('${name}')).default)`);
      return area;
    },
    area: (repos) => registry.connect(createArea(repos)),
    /** One monorepo, with the packages under packages/. */
    monorepo(packages, files = {}) {
      const area = createSandbox({
        '.gitignore': 'node_modules\n',
        'lerna.json': { version: '1.0.0' },
        'package.json': { name: 'root', private: true },
        ...files,
      });
      for (const [name, spec] of Object.entries(packages)) area.addPackage(`packages/${name}`, spec);
      area.commit('.');
      return registry.connect(area);
    },
  };

  beforeAll(async () => {
    verdaccio = await startRegistry();
    for (const [name, spec] of releases) await upload(verdaccio, name, spec);
    proxy = createServer((incoming, outgoing) => {
      registry.requests.push(incoming.url);
      const { method, headers } = incoming;
      const forwarded = request(new URL(incoming.url, verdaccio.url), { method, headers }, (answer) =>
        answer.pipe(outgoing.writeHead(answer.statusCode, answer.headers)),
      );
      incoming.pipe(forwarded.on('error', () => outgoing.destroy()));
    });
    await new Promise((done) => proxy.listen(0, '127.0.0.1', done));
    registry.url = `http://127.0.0.1:${proxy.address().port}/`;
    registry.env = { ...verdaccio.env, npm_config_registry: registry.url, YARN_REGISTRY: registry.url };
  });
  afterAll(async () => {
    proxy?.closeAllConnections();
    proxy?.close();
    await verdaccio?.stop();
  });
  return registry;
}

/** Gives a repo the lockfile of a package manager, and no node_modules. */
export async function lock(area, dir, manager, repo = dir) {
  const args = { npm: ['--package-lock-only'], pnpm: ['--lockfile-only'], yarn: [] }[manager];
  await area.must(manager, ['install', '--ignore-scripts', ...args], { cwd: dir });
  area.remove(`${dir}/node_modules`);
  area.commit(repo, 'lock');
}

export function expectClean(area, ...repos) {
  for (const repo of repos) expect(area.git(repo, 'status', '--porcelain'), repo).toBe('');
}
