import * as fs from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { Sandbox, scratchFolder } from './sandbox.js';

/** An empty sandbox that is deleted after the test. Its parent is empty too, so that look-up finds nothing there. */
export function createSandbox(files = {}, make = (root) => new Sandbox(root)) {
  const parent = scratchFolder();
  const sandbox = make(join(parent, 'code'));
  fs.mkdirSync(sandbox.root);
  onTestFinished(async () => {
    await sandbox.close?.();
    // A daemon that was told to stop may write its last line meanwhile.
    const remove = () => fs.promises.rm(parent, { recursive: true, force: true });
    await remove().catch(remove).catch(remove);
  });
  sandbox.write(files);
  return sandbox;
}

/** Layout D: a git repository per entry, and a .lankrc.json above them. An entry's `tags` go into that file. */
export function createArea(repos) {
  const area = createSandbox();
  for (const [dir, { tags: _, ...spec }] of Object.entries(repos)) area.addRepo(dir, spec);
  area.write(
    '.lankrc.json',
    Object.fromEntries(Object.entries(repos).map(([dir, { tags }]) => [dir, { tags }])),
  );
  return area;
}

/** Waits until something holds. */
export async function until(condition, what = String(condition)) {
  for (const deadline = Date.now() + 60_000; !(await condition());) {
    if (Date.now() > deadline) throw new Error(`Gave up waiting for ${what}`);
    await new Promise((done) => setTimeout(done, 25));
  }
}

export function isRunning(pid) {
  try {
    process.kill(Number(pid), 0);
    // An orphan that nobody reaps has ended all the same.
    return !fs.existsSync('/proc/self') || !/\) Z /.test(fs.readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}
