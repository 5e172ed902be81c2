import type { Area, Repo } from '../area/model.js';
import { prepareLinkAt, prepareUnlink } from './link.js';
import { observe } from './observe.js';
import { sitesOf } from './sites.js';

/** Takes a repo's links out, and returns the function that puts the same ones back. */
async function detach(area: Area, repo: Repo): Promise<() => Promise<void>> {
  const projects = area.projects.filter((project) => project.repo === repo);
  const linked = sitesOf(area, projects).flatMap((site) => {
    const { journal } = observe(site);
    if (!journal) return [];
    return {
      site,
      mode: journal.mode,
      only: new Set(Object.values(journal.links).map(({ sibling }) => sibling)),
    };
  });
  await prepareUnlink(area, projects).apply();
  return async () => {
    for (const { site, ...rule } of linked) await prepareLinkAt(area, [site], rule).apply();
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
