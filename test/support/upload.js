import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { publish } from 'libnpmpublish';
import { Sandbox, scratchFolder } from './sandbox.js';

/** Puts a folder into a registry as it is, with npm's own library, which spares the start of npm for each package. */
export async function uploadFolder({ url }, folder) {
  const { publishConfig: _, ...manifest } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const scratch = new Sandbox(scratchFolder());
  scratch.symlink(folder, 'package');
  const tarball = execFileSync('tar', ['czhf', '-', 'package'], { cwd: scratch.root, maxBuffer: Infinity });
  scratch.remove('.');
  await publish(manifest, tarball, {
    registry: url,
    forceAuth: { token: 'test-token' },
    defaultTag: 'latest',
  });
}

/** The same for a package that is described as for `Sandbox.addPackage`. */
export async function upload(registry, name, spec = {}) {
  const scratch = new Sandbox(scratchFolder());
  scratch.addPackage('made', { name, ...spec });
  await uploadFolder(registry, scratch.path('made')).finally(() => scratch.remove('.'));
}
