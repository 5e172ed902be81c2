import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { digest } from './digest.js';
import { errorCode, LankError } from './errors.js';
import { displayPath } from './paths.js';

/** Makes changes to one folder take turns, across processes. The lock itself lies outside git's sight. */
export async function withLock<T>(folder: string, change: () => Promise<T>): Promise<T> {
  const { lock } = await import('proper-lockfile');
  const release = await lock(folder, {
    lockfilePath: join(tmpdir(), `lank-${digest(folder)}.lock`),
    realpath: false,
    stale: 5000,
    retries: { retries: 600, factor: 1.2, minTimeout: 10, maxTimeout: 100 },
  }).catch((error: unknown) => {
    if (errorCode(error) !== 'ELOCKED') throw error;
    throw new LankError('E_LOCKED', `another lank command is changing ${displayPath(folder)}`, {
      hint: 'Wait for it to end, then run this one again.',
    });
  });
  try {
    return await change();
  } finally {
    await release();
  }
}
