import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { startRegistry } from '../support/registry.js';
import { checkout, Sandbox, scratchFolder } from '../support/sandbox.js';

/** A loopback registry with copies of some of this checkout's dev dependencies, such as the real TypeScript. */
export async function startRegistryWith(names) {
  const registry = await startRegistry();
  const copies = new Sandbox(scratchFolder());
  for (const name of names) {
    cpSync(join(checkout, 'node_modules', name), copies.path(name), { recursive: true });
    copies.edit(`${name}/package.json`, (manifest) => delete manifest.publishConfig);
    await copies.must('npm', ['publish', '--ignore-scripts', `--registry=${registry.url}`], {
      cwd: name,
      env: registry.env,
    });
  }
  copies.remove('.');
  return registry;
}
