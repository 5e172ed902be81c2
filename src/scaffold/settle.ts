import { join } from 'node:path';
import { loadArea } from '../area/load.js';
import type { Area } from '../area/model.js';
import { prepareLink } from '../link/link.js';
import { linkWarnings } from '../link/report.js';
import { isFile } from '../platform/files.js';
import { withLock } from '../platform/lock.js';
import type { Log } from '../platform/log.js';
import { LOCKFILES } from '../platform/package-manager.js';
import { displayPath } from '../platform/paths.js';
import { installMissing } from './install.js';
import type { Scaffold } from './model.js';
import { markSettled } from './unsettled.js';

export interface Settling {
  areaRoot: string;
  skipInstall: boolean | undefined;
  log: Pick<Log, 'info' | 'warn'>;
  /** Gives the package its place in Nx's graph, where there is one. */
  register: (area: Area) => Promise<void>;
}

async function linkNewPackage(area: Area, dir: string, log: Settling['log']): Promise<void> {
  const own = area.projects.filter((project) => project.dir === dir);
  const users = area.edges.filter(({ to }) => to.dir === dir).map(({ from }) => from);
  await prepareLink(area, own, { mode: 'symlink' }).apply();
  await prepareLink(area, users, { mode: 'symlink', only: new Set(own.map(({ name }) => name)) }).apply();
  for (const warning of linkWarnings(area, own)) log.warn(warning);
}

/** Makes a package whose files are written ready for work: in the graph, installed and linked. */
export async function settleScaffold(scaffold: Scaffold, { areaRoot, skipInstall, log, register }: Settling) {
  const { name, version, dir, home, monorepo, byHand } = scaffold;
  const area = await loadArea(areaRoot);
  await register(area);
  const missing = Object.keys(scaffold.installs).join(', ');
  try {
    if (missing && skipInstall) log.warn(`${name} needs an install of ${missing} before it works.`);
    else if (missing) {
      log.info(`Installing ${missing}.`);
      await withLock(dir, () => installMissing(scaffold, areaRoot));
    }
  } finally {
    // The links need no network, so a failed install does not cost them.
    await linkNewPackage(area, dir, log);
    markSettled(dir);
  }
  const lockfile = Object.entries(LOCKFILES).find(([file]) => monorepo && isFile(join(monorepo.dir, file)));
  log.info(`Made ${name}@${version} in ${displayPath(dir)}${home === undefined ? ', a new git repo' : ''}.`);
  if (lockfile)
    log.info(`Your next \`${lockfile[1]} install\` adds it to ${lockfile[0]}, if that lists the packages.`);
  if (byHand !== undefined) log.info('Once it is listed, run `lank link`, and `nx sync` if you use Nx.');
}
