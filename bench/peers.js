import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { execa } from 'execa';

/** Installs a tool to compare with, such as `lerna@9`, once. Returns the folder of its commands. */
export async function installPeer(spec) {
  const folder = join(tmpdir(), `lank-bench-peer-${spec.replace(/\W/g, '-')}`);
  if (!existsSync(join(folder, 'package-lock.json'))) {
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, 'package.json'), '{}');
    await execa('npm', ['install', '--prefer-offline', '--ignore-scripts', '--no-audit', spec], {
      cwd: folder,
    });
  }
  return join(folder, 'node_modules/.bin');
}
