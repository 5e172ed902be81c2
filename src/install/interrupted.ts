import { join } from 'node:path';
import { CUT_MARK } from '../area/cut-mark.js';
import type { Area, Repo } from '../area/model.js';
import { entryAt } from '../platform/files.js';
import type { Log } from '../platform/log.js';
import { isRunning } from '../platform/process-id.js';
import { readStored } from '../platform/stored.js';

/** Exists while a command installs in a repo, and after one that was killed. */
export const workFolderOf = ({ dir }: Repo) => join(dir, '.lank-installing');
export const holderFileOf = (repo: Repo) => join(workFolderOf(repo), 'holder.json');

function isHeld(repo: Repo): boolean {
  const { pid, start } = readStored(holderFileOf(repo), 1) ?? {};
  return typeof pid === 'number' && isRunning({ pid, start: typeof start === 'string' ? start : undefined });
}

/** Puts back what a killed install left changed, and says whether there was any. Cheap where there is none. */
export async function undoInterrupted(area: Area, log?: Log): Promise<boolean> {
  const cut = new Set(area.projects.filter(({ manifest }) => CUT_MARK in manifest).map(({ repo }) => repo));
  const repos = area.repos.filter((repo) => (cut.has(repo) || entryAt(workFolderOf(repo))) && !isHeld(repo));
  if (repos.length === 0) return false;
  log?.info(`Putting back what an interrupted install left in ${repos.map(({ name }) => name).join(', ')}.`);
  const { holding } = await import('./hold.js');
  // Taking hold of a repo is what mends it.
  await holding(area, repos, () => Promise.resolve(), log);
  return true;
}
