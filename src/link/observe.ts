import { readFileSync, readlinkSync, realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { peekPackageName } from '../area/manifest.js';
import type { Project } from '../area/model.js';
import { entryAt, listFolder, obstacleOnWay, unlessAbsent } from '../platform/files.js';
import { ancestors } from '../platform/paths.js';
import { isCopy } from './held.js';
import { type Journal, keptPath, type Placed, readJournal } from './journal.js';
import type { Site } from './sites.js';

/** What is at a path. `blocked` is for one that lies behind a symlink, where we never read or write. */
export type Entry = Placed | { kind: 'other' } | { kind: 'blocked'; by: string };

/** A read-only view of a site's node_modules, so that planning needs no file system. Paths are relative to the site. */
export interface Installed {
  readonly journal: Journal | undefined;
  at(path: string): Entry;
  hasKeptCopy(path: string): boolean;
  /** Every package folder at any depth that has one of the names, with that name. */
  copiesOf(names: ReadonlySet<string>): Map<string, string>;
  /** The names in node_modules/.bin. */
  commands(): string[];
  /** The real folder that Node finds for a name in the node_modules above the site. */
  foundAbove(name: string): string | undefined;
}

const LARGEST_SHIM = 8192;

export function entryIn(site: string, path: string): Entry {
  const absolute = join(site, path);
  const by = obstacleOnWay(site, absolute);
  if (by !== undefined) return { kind: 'blocked', by };
  const stats = entryAt(absolute);
  if (!stats) return { kind: 'nothing' };
  if (stats.isSymbolicLink()) return { kind: 'symlink', text: readlinkSync(absolute) };
  if (stats.isFile() && stats.size < LARGEST_SHIM)
    return { kind: 'shim', text: readFileSync(absolute, 'utf8') };
  return { kind: stats.isDirectory() && isCopy(absolute) ? 'copy' : 'other' };
}

export function isSame(entry: Entry, placed: Placed): boolean {
  return entry.kind === placed.kind && ('text' in entry && entry.text) === ('text' in placed && placed.text);
}

const folderWith = (name: string, from: string, last?: string) =>
  ancestors(from, last).find((dir) => entryAt(join(dir, 'node_modules', name)));

/** The real folder that Node finds for a name, looking from a folder up to `last`. */
export function resolvePackage(from: string, name: string, last?: string): string | undefined {
  const dir = folderWith(name, from, last);
  return dir === undefined ? undefined : unlessAbsent(() => realpathSync(join(dir, 'node_modules', name)));
}

/** The path, symlinks and all, at which a project finds a package that no other project lent it. */
export function findOwnPackage({ dir, repo }: Project, name: string): string | undefined {
  const path = `node_modules/${name}`;
  const holder = folderWith(name, dir);
  if (holder === undefined || resolvePackage(holder, name) === undefined) return undefined;
  const link = observe({ dir: holder, repo }).journal?.links[path];
  return link?.peer !== undefined && isSame(entryIn(holder, path), link.placed)
    ? undefined
    : join(holder, path);
}

/** Walks a node_modules as npm, Yarn and pnpm lay it out, and never through a symlink. */
function* packagesIn(
  site: string,
  folder: string,
  scope = '',
): Generator<[path: string, name: string, isFolder: boolean]> {
  for (const entry of listFolder(join(site, folder))) {
    const path = `${folder}/${entry.name}`;
    const isFolder = entry.isDirectory();
    if (entry.name === '.pnpm' && isFolder) {
      yield* below(site, path);
      for (const stored of listFolder(join(site, path)).filter((item) => item.isDirectory())) {
        // The real folders in pnpm's store are reached only through its symlinks, so those are what gives way.
        for (const found of below(site, `${path}/${stored.name}`)) if (!found[2]) yield found;
      }
    } else if (entry.name.startsWith('@') && scope === '') {
      if (isFolder) yield* packagesIn(site, path, `${entry.name}/`);
    } else if (!entry.name.startsWith('.') && !entry.isFile()) {
      yield [path, scope + entry.name, isFolder];
      if (isFolder && !isCopy(join(site, path))) yield* below(site, path);
    }
  }
}

function below(site: string, folder: string): Iterable<[path: string, name: string, isFolder: boolean]> {
  const path = folder === '' ? 'node_modules' : `${folder}/node_modules`;
  return entryAt(join(site, path))?.isDirectory() ? packagesIn(site, path) : [];
}

export function observe({ dir, repo }: Pick<Site, 'dir' | 'repo'>): Installed {
  const isReal = (path: string) => entryIn(dir, `${path}/any`).kind !== 'blocked';
  return {
    journal: isReal('node_modules/.lank') ? readJournal(dir) : undefined,
    at: (path) => entryIn(dir, path),
    hasKeptCopy: (path) => entryAt(keptPath(dir, path)) !== undefined,
    copiesOf: (names) =>
      new Map(
        [...below(dir, '')]
          // An alias can put some other package under a sibling's name.
          .filter(([path, name]) => names.has(name) && (peekPackageName(join(dir, path)) ?? name) === name)
          .map(([path, name]) => [path, name]),
      ),
    commands: () =>
      isReal('node_modules/.bin') ? listFolder(join(dir, 'node_modules/.bin')).map(({ name }) => name) : [],
    foundAbove: (name) => (dir === repo.dir ? undefined : resolvePackage(dirname(dir), name, repo.dir)),
  };
}
