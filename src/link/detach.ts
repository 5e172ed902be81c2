import { lookupsOf } from '../area/lookups.js';
import type { Area, Repo } from '../area/model.js';
import { withRoots } from '../area/roots.js';
import { relativePath } from '../platform/paths.js';
import { type Journal, linkedByMode } from './journal.js';
import { prepareLinkAt, preparePeersAt, prepareUnlinkAt } from './link.js';
import { observe } from './observe.js';
import { sitesOf } from './sites.js';

/** How a repo is linked: each site's journal, by the site's path in the repo. */
export type Attachment = Record<string, Journal>;

const sitesIn = (area: Area, repo: Repo) =>
  sitesOf(withRoots(area), lookupsOf(withRoots(area)).projectsIn(repo));

export function attachmentOf(area: Area, repo: Repo): Attachment {
  return Object.fromEntries(
    sitesIn(area, repo).flatMap((site) => {
      const { journal } = observe(site);
      return journal ? [[relativePath(repo.dir, site.dir), journal]] : [];
    }),
  );
}

/** Links a repo as it was: the same siblings in the same modes, and the same shared peers. */
export async function reattach(area: Area, repo: Repo, attachment: Attachment): Promise<void> {
  for (const site of sitesIn(area, repo)) {
    const journal = attachment[relativePath(repo.dir, site.dir)];
    if (!journal) continue;
    for (const [mode, only] of linkedByMode(journal))
      if (only.size > 0) await prepareLinkAt(withRoots(area), [site], { mode, only }).apply();
    const lenders = new Map(Object.values(journal.links).map(({ peer, sibling }) => [peer, sibling]));
    await preparePeersAt(area, [site], (able, _, peer) =>
      able.find(({ name }) => name === lenders.get(peer)),
    ).apply();
  }
}

async function detach(area: Area, repo: Repo): Promise<Attachment> {
  const attachment = attachmentOf(area, repo);
  await prepareUnlinkAt(sitesIn(area, repo)).apply();
  return attachment;
}

const installs = new Map<string, { running: number; detached: Promise<Attachment> }>();
const reattaching = new Map<string, Promise<void>>();

/**
 * Runs an install with the repo's links out of the way: Yarn 1 follows a link while it prunes and would empty
 * the sibling's checkout, and npm would write the link into the lockfile. Installs in one repo share a detachment.
 */
export async function withLinksDetached<T>(area: Area, repo: Repo, install: () => Promise<T>): Promise<T> {
  const previous = reattaching.get(repo.dir) ?? Promise.resolve();
  const shared = installs.get(repo.dir) ?? { running: 0, detached: previous.then(() => detach(area, repo)) };
  installs.set(repo.dir, shared);
  shared.running++;
  try {
    await shared.detached;
    return await install();
  } finally {
    if (--shared.running === 0) {
      installs.delete(repo.dir);
      const done = shared.detached.then((attachment) => reattach(area, repo, attachment));
      reattaching.set(
        repo.dir,
        done.catch(() => undefined),
      );
      await done;
    }
  }
}
