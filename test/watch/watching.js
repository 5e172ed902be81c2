import { renameSync } from 'node:fs';
import { onTestFinished } from 'vitest';
import { until } from '../support/area.js';

/** Replaces a file in one step, so that a busy machine cannot show the watch half of the edit. */
export function save(area, path, content) {
  area.write('../saving', content);
  renameSync(area.path('../saving'), area.path(path));
}

/** Starts `lank watch`, and waits until its first run is over. */
export async function startWatch(area, args) {
  const child = area.startLank(args);
  onTestFinished(async () => {
    child.kill('SIGTERM');
    await child;
  });
  let printed = '';
  let hasEnded = false;
  child.all.on('data', (chunk) => (printed += chunk));
  child.then(() => (hasEnded = true));

  /** Makes a change, waits until what is printed after it matches, and returns that. */
  async function after(change, pattern = /Watching/) {
    const from = printed.length;
    await change();
    await until(() => hasEnded || pattern.test(printed.slice(from))).catch(() => undefined);
    if (!pattern.test(printed.slice(from))) throw new Error(`${pattern} did not come:\n${printed}`);
    return printed.slice(from);
  }
  return { child, after, first: await after(() => undefined) };
}
