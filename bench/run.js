// Usage: npm run bench [-- name…]. Each file in cases/ is one comparison; BENCH_ROUNDS sets how often each side runs.
import { mkdirSync, readdirSync, rmSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { join } from 'node:path';
import { NxSandbox } from '../e2e/support/nx-sandbox.js';
import { installPacked } from '../e2e/support/set-up.js';
import { scratchFolder } from '../test/support/sandbox.js';
import { compare } from './measure.js';
import { installPeer } from './peers.js';

const known = readdirSync(join(import.meta.dirname, 'cases')).map((file) => file.replace(/\.js$/, ''));
const names = process.argv.length > 2 ? process.argv.slice(2) : known;
const unknown = names.filter((name) => !known.includes(name));
if (unknown.length > 0)
  throw new Error(`No case is named ${unknown.join(', ')}. There are: ${known.join(', ')}.`);

console.log(`Node ${process.version}, ${availableParallelism()} cores, ${cpus()[0].model}`);
const packed = await installPacked();
try {
  for (const name of names) {
    const folders = [];
    const sandboxes = [];
    const createSandbox = () => {
      folders.push(scratchFolder('lank-bench-'));
      sandboxes.push(new NxSandbox(join(folders.at(-1), 'code'), packed));
      mkdirSync(sandboxes.at(-1).root);
      return sandboxes.at(-1);
    };
    try {
      const { default: run } = await import(`./cases/${name}.js`);
      await run({ createSandbox, compare, installPeer });
    } finally {
      for (const sandbox of sandboxes) await sandbox.close();
      for (const folder of folders) rmSync(folder, { recursive: true, force: true });
    }
  }
} finally {
  packed.remove();
}
