import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { runServer } from 'verdaccio';
import { Sandbox, scratchFolder } from './sandbox.js';

/** A real, empty Verdaccio on loopback. It has no uplink, so nothing that a test does can leave the machine. */
export async function startRegistry() {
  const home = new Sandbox(scratchFolder('lank-registry-'));
  const app = await runServer({
    self_path: home.path('config.yaml'),
    storage: home.path('storage'),
    auth: { htpasswd: { file: home.path('htpasswd') } },
    uplinks: {},
    packages: { '**': { access: '$all', publish: '$all', unpublish: '$all' } },
    web: { enable: false },
    log: { type: 'stdout', level: 'fatal' },
  });
  const server = await new Promise((done) => {
    const listening = app.listen(0, '127.0.0.1', () => done(listening));
  });
  const host = `127.0.0.1:${server.address().port}`;
  const url = `http://${host}/`;
  home.write('npmrc', `registry=${url}\n//${host}/:_authToken=test-token\n`);

  /** Points npm, pnpm and Yarn at this registry, with caches of their own. */
  const env = {
    npm_config_userconfig: home.path('npmrc'),
    npm_config_registry: url,
    npm_config_cache: home.path('npm-cache'),
    npm_config_cache_dir: home.path('pnpm-cache'),
    npm_config_store_dir: home.path('pnpm-store'),
    YARN_REGISTRY: url,
    YARN_CACHE_FOLDER: home.path('yarn-cache'),
    YARN_DISABLE_SELF_UPDATE_CHECK: 'true',
  };

  let published = 0;
  return {
    url,
    env,
    /** Publishes a package, described as for `Sandbox.addPackage`. */
    async publish(name, spec = {}) {
      const dir = join('packages', String(published++));
      home.addPackage(dir, { name, ...spec });
      await home.must('npm', ['publish', '--ignore-scripts', '--tag=latest'], { cwd: dir, env });
    },
    async stop() {
      server.closeAllConnections();
      await new Promise((done) => server.close(done));
      rmSync(home.root, { recursive: true, force: true });
    },
  };
}
