import {
  chmodSync,
  constants,
  copyFileSync,
  mkdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import type { Project } from '../area/model.js';
import { entryAt, obstacleOnWay, removeIfEmpty } from '../platform/files.js';
import { describeOutput, findOutputs, type Output, trackedOutputs } from './output-files.js';
import { fromRepoRoot, patternMatcher } from './patterns.js';

/** A target's outputs in the real folder, and their copy in the workspace, which Nx stores and restores. */
export interface OutputStore {
  project: Project;
  /** Written from the project's folder. */
  globs: readonly string[];
  /** Outputs that are not this target's alone, or only by Nx's default. Nothing is deleted from these. */
  undeclared: readonly string[];
  /** The absolute path of the copy. */
  folder: string;
  /** The fingerprints that the outputs were made from. */
  madeFrom: string;
}

interface Stamp {
  version: 1;
  madeFrom: string;
  outputs: Record<string, Output>;
}

const stampPath = ({ folder }: OutputStore) => join(folder, 'stamp.json');
const copyPath = ({ folder }: OutputStore, path: string) => join(folder, 'files', path);

function copy(from: string, to: string): void {
  mkdirSync(dirname(to), { recursive: true });
  copyFileSync(from, to, constants.COPYFILE_FICLONE);
}

export function emptyStore({ folder }: OutputStore): void {
  rmSync(folder, { recursive: true, force: true });
}

/** Copies the outputs of a script that began at `startedAt`. The stamp goes last, so half a copy is never used. */
export async function storeOutputs(store: OutputStore, startedAt: number): Promise<void> {
  const { project, globs, madeFrom } = store;
  const { entries, isBehindSymlink } = findOutputs(project, globs);
  if (isBehindSymlink) return;
  const tracked = entries.size > 0 ? await trackedOutputs(project, globs) : new Set();
  const outputs: Stamp['outputs'] = {};
  for (const [path, stats] of entries) {
    // A tracked file that the script left alone is the user's, and restoring it could undo an edit.
    if (tracked.has(path) && stats.ctimeMs < startedAt) continue;
    const output = describeOutput(join(project.repo.dir, path), stats);
    if (output) outputs[path] = output;
    if (output?.kind === 'file') copy(join(project.repo.dir, path), copyPath(store, path));
  }
  mkdirSync(store.folder, { recursive: true });
  writeFileSync(stampPath(store), JSON.stringify({ version: 1, madeFrom, outputs } satisfies Stamp));
}

function readStamp(store: OutputStore): Stamp | undefined {
  try {
    const stamp = JSON.parse(readFileSync(stampPath(store), 'utf8')) as Omit<Stamp, 'version'> & {
      version: unknown;
    };
    return stamp.version === 1 && stamp.madeFrom === store.madeFrom ? { ...stamp, version: 1 } : undefined;
  } catch {
    return undefined;
  }
}

/** Makes the real folder match the copy. Returns false where the copy cannot serve, and the script has to run. */
export async function restoreOutputs(store: OutputStore): Promise<boolean> {
  const { project, globs, undeclared } = store;
  const top = project.repo.dir;
  const stamp = readStamp(store);
  const { entries, isBehindSymlink } = findOutputs(project, globs);
  if (!stamp || isBehindSymlink) return false;

  const wanted = new Map(Object.entries(stamp.outputs));
  const differing = [...wanted].filter(([path, output]) => {
    const stats = entries.get(path);
    return !stats || JSON.stringify(describeOutput(join(top, path), stats)) !== JSON.stringify(output);
  });
  // The copy may come from a remote cache, so it is held to the declared outputs like anything else.
  const isOutput = patternMatcher(globs.map((glob) => fromRepoRoot(project, glob)));
  const isUsable = ([path, { kind }]: [string, Output]) =>
    isOutput(path) &&
    !/(^|[\\/])(\.\.|\.git)([\\/]|$)/.test(path) &&
    (kind !== 'file' || entryAt(copyPath(store, path))?.isFile());
  if (!differing.every(isUsable)) return false;

  const isUndeclared =
    undeclared.length > 0
      ? patternMatcher(undeclared.map((glob) => fromRepoRoot(project, glob)))
      : () => false;
  const stale = [...entries].filter(([path, stats]) => {
    const kind = wanted.get(path)?.kind;
    return (kind === undefined || (kind === 'folder') !== stats.isDirectory()) && !isUndeclared(path);
  });
  const tracked = stale.length > 0 ? await trackedOutputs(project, globs) : new Set();
  for (const [path, stats] of stale.reverse()) {
    if (stats.isDirectory()) removeIfEmpty(join(top, path));
    else if (!tracked.has(path)) rmSync(join(top, path), { force: true });
  }
  return differing.every(([path, output]) => put(top, path, output, copyPath(store, path)));
}

function put(top: string, path: string, output: Output, source: string): boolean {
  const target = join(top, path);
  const isFolder = entryAt(target)?.isDirectory();
  if (
    obstacleOnWay(top, target) !== undefined ||
    (isFolder !== undefined && isFolder !== (output.kind === 'folder'))
  )
    return false;
  if (output.kind === 'folder') {
    mkdirSync(target, { recursive: true });
    return true;
  }
  rmSync(target, { force: true });
  mkdirSync(dirname(target), { recursive: true });
  if (output.kind === 'symlink') {
    symlinkSync(output.text, target);
  } else {
    copy(source, target);
    const mode = entryAt(target)?.mode ?? 0o644;
    chmodSync(target, output.executable ? mode | 0o111 : mode & ~0o111);
  }
  return true;
}
