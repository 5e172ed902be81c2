import { join } from 'node:path';
import { startRegistry } from '../support/registry.js';
import { checkout } from '../support/sandbox.js';
import { uploadFolder } from '../support/upload.js';

/** A loopback registry with copies of some of this checkout's dev dependencies, such as the real TypeScript. */
export async function startRegistryWith(names) {
  const registry = await startRegistry();
  for (const name of names) await uploadFolder(registry, join(checkout, 'node_modules', name));
  return registry;
}
