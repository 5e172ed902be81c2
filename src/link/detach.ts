import type { Area, Repo } from '../area/model.js';
import { linkedByMode } from './journal.js';
import { prepareLinkAt, preparePeersAt, prepareUnlinkAt } from './link.js';
import { observe } from './observe.js';
import { sitesOf } from './sites.js';

/** Takes a repo's links out, and returns the function that puts the same ones back. */
async function detach(area: Area, repo: Repo): Promise<() => Promise<void>> {
  const projects = area.projects.filter((project) => project.repo === repo);
  const sites = sitesOf(area, projects);
  const linked = sites.flatMap((site) => {
    const { journal } = observe(site);
    return journal ? { site, journal } : [];
  });
  await prepareUnlinkAt(sites).apply();
  return async () => {
    for (const { site, journal } of linked) {
      for (const [mode, only] of linkedByMode(journal))
        if (only.size > 0) await prepareLinkAt(area, [site], { mode, only }).apply();
      const lenders = new Map(Object.values(journal.links).map(({ peer, sibling }) => [peer, sibling]));
      await preparePeersAt(area, [site], (able, _, peer) =>
        able.find(({ name }) => name === lenders.get(peer)),
      ).apply();
    }
  };
}

const installs = new Map<string, { running: number; reattach: ReturnType<typeof detach> }>();
const reattaching = new Map<string, Promise<void>>();

/**
 * Runs an install with the repo's links out of the way: Yarn 1 follows a link while it prunes and would empty
 * the sibling's checkout, and npm would write the link into the lockfile. Installs in one repo share a detachment.
 */
export async function withLinksDetached<T>(area: Area, repo: Repo, install: () => Promise<T>): Promise<T> {
  const previous = reattaching.get(repo.dir) ?? Promise.resolve();
  const shared = installs.get(repo.dir) ?? { running: 0, reattach: previous.then(() => detach(area, repo)) };
  installs.set(repo.dir, shared);
  shared.running++;
  try {
    await shared.reattach;
    return await install();
  } finally {
    if (--shared.running === 0) {
      installs.delete(repo.dir);
      const done = shared.reattach.then((reattach) => reattach());
      reattaching.set(
        repo.dir,
        done.catch(() => undefined),
      );
      await done;
    }
  }
}
