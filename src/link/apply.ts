import { mkdirSync, readFileSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { entryAt, obstacleOnWay, removeIfEmpty, unlessAbsent, writeAtomically } from '../platform/files.js';
import { ancestors, relativePath } from '../platform/paths.js';
import { type Journal, keptPath, readJournal, stateFolder, writeJournal } from './journal.js';
import type { LinkStep, SitePlan } from './plan.js';
import { discard, draftCopy, updateCopy } from './write-copy.js';

const remove = (path: string) => rmSync(path, { recursive: true, force: true });
const IGNORE_FILE = 'node_modules/.gitignore';
const VITE_CACHE = 'node_modules/.vite';

/**
 * Carries a plan out. The order makes every moment safe to be killed at: nothing of ours is ever on disk
 * without its line in the journal, and an installed entry only ever moves by one rename.
 */
export async function applyPlan({ site, mode, steps }: SitePlan): Promise<void> {
  const others = steps.filter(({ kind }) => kind !== 'refresh');
  if (others.length > 0) await relink({ site, mode, steps: others });
  for (const step of steps)
    if (step.kind === 'refresh') updateCopy(site, join(site, step.path), step.changes);
  // Vite would go on serving its bundle of what was there before. One that runs needs its bundles of other packages.
  if (others.length > 0 || steps.some(({ link }) => hasViteBundled(site, link.sibling)))
    remove(join(site, VITE_CACHE));
}

function hasViteBundled(site: string, name: string): boolean {
  const list = unlessAbsent(() => readFileSync(join(site, VITE_CACHE, 'deps/_metadata.json'), 'utf8'));
  return list?.includes(`../${name}/`) ?? false;
}

async function relink({ site, mode, steps }: SitePlan): Promise<void> {
  const before = readJournal(site);
  const places = steps.filter(({ kind, found }) => kind === 'place' && found !== 'inside-installed');
  const restores = steps.filter(({ kind }) => kind === 'restore');

  for (const { path, found } of steps) if (found === 'ours') discard(site, join(site, path));
  for (const step of restores) restore(site, step);

  const stays = Object.entries(before?.links ?? {}).filter(
    ([path]) => !restores.some((step) => step.path === path),
  );
  const links = Object.fromEntries([...stays, ...places.map(({ path, link }) => [path, link] as const)]);
  const created = [...new Set([...(before?.created ?? []), ...missingFolders(site, places)])].sort();
  const journal: Journal = { version: 1, mode, links, created };

  if (Object.keys(links).length === 0) {
    removeState(site, journal);
  } else {
    if (created.includes('node_modules')) {
      // A repo that never had a node_modules may not ignore one.
      mkdirSync(join(site, 'node_modules'), { recursive: true });
      writeFileSync(join(site, IGNORE_FILE), '*\n');
    }
    await writeJournal(site, journal);
    for (const step of places) await place(site, step);
  }
}

function missingFolders(site: string, places: readonly LinkStep[]): string[] {
  return places
    .flatMap(({ path, link }) =>
      ancestors(dirname(join(site, link.placed.kind === 'nothing' ? IGNORE_FILE : path)), site),
    )
    .filter((folder) => !entryAt(folder))
    .map((folder) => relativePath(site, folder));
}

async function place(site: string, step: LinkStep): Promise<void> {
  const {
    path,
    link: { placed },
    found,
  } = step;
  const draft = step.kind === 'place' && step.changes ? draftCopy(site, step.changes) : undefined;
  const absolute = join(site, path);
  if (found === 'installed') {
    const kept = keptPath(site, path);
    remove(kept);
    mkdirSync(dirname(kept), { recursive: true });
    renameSync(absolute, kept);
  }
  if (placed.kind === 'symlink') {
    mkdirSync(dirname(absolute), { recursive: true });
    symlinkSync(placed.text, absolute, 'dir');
  } else if (draft !== undefined) {
    mkdirSync(dirname(absolute), { recursive: true });
    renameSync(draft, absolute);
  } else if (placed.kind === 'shim') {
    await writeAtomically(absolute, placed.text, 0o755);
  }
}

function restore(site: string, { path, found }: LinkStep): void {
  const kept = keptPath(site, path);
  const absolute = join(site, path);
  if (found !== 'installed' && entryAt(kept) && entryAt(dirname(absolute))) renameSync(kept, absolute);
  else remove(kept);
}

function removeState(site: string, { created }: Journal): void {
  remove(stateFolder(site));
  if (created.includes('node_modules')) remove(join(site, IGNORE_FILE));
  for (const folder of created.toReversed().map((path) => join(site, path))) {
    if (obstacleOnWay(site, folder) === undefined) removeIfEmpty(folder);
  }
}
