import { type Dirent, lstatSync, mkdirSync, readdirSync, rmdirSync, type Stats, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { errorCode } from './errors.js';
import { ancestors } from './paths.js';

/** The result of a read, or undefined where there is nothing at the path. */
export function unlessAbsent<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (['ENOENT', 'ENOTDIR', 'ELOOP'].includes(errorCode(error) ?? '')) return undefined;
    throw error;
  }
}

/** What is at the path itself: a symlink is not followed. */
export function entryAt(path: string): Stats | undefined {
  return unlessAbsent(() => lstatSync(path, { throwIfNoEntry: false }));
}

export function isFile(path: string): boolean {
  return unlessAbsent(() => statSync(path, { throwIfNoEntry: false }))?.isFile() ?? false;
}

export function listFolder(path: string): Dirent[] {
  const entries = unlessAbsent(() => readdirSync(path, { withFileTypes: true })) ?? [];
  return entries.sort((a, b) => (a.name < b.name ? -1 : 1));
}

export function removeIfEmpty(folder: string): void {
  if (entryAt(folder)?.isDirectory() && listFolder(folder).length === 0) rmdirSync(folder);
}

/** Replaces a file in one step, so that a reader or a crash never meets half of it. */
export async function writeAtomically(path: string, content: string | Buffer, mode?: number): Promise<void> {
  const { default: writeFileAtomic } = await import('write-file-atomic');
  mkdirSync(dirname(path), { recursive: true });
  await writeFileAtomic(path, content, mode === undefined ? {} : { mode });
}

/** The first folder on the way from `base` down to a path that is a symlink or a file, and so must not be written through. */
export function obstacleOnWay(base: string, path: string): string | undefined {
  const folders = ancestors(dirname(path), base).filter((folder) => folder !== base);
  return folders.reverse().find((folder) => entryAt(folder)?.isDirectory() === false);
}
