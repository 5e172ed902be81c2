import { join } from 'node:path';
import type { Area, Project } from '../area/model.js';
import { withRoots } from '../area/roots.js';
import { LankError } from '../platform/errors.js';
import { isFile } from '../platform/files.js';
import { withLock } from '../platform/lock.js';
import { ancestors, displayPath } from '../platform/paths.js';
import { applyPlan } from './apply.js';
import { copyContents } from './contents.js';
import { changesTo } from './held.js';
import type { Link } from './journal.js';
import { findOwnPackage, observe } from './observe.js';
import { type ChooseLender, librariesOf, wantedPeerLinks } from './peers.js';
import {
  type CompareCopy,
  type LinkRule,
  planLinks,
  planPeers,
  planRefresh,
  planUnlink,
  type SitePlan,
} from './plan.js';
import { type Site, sitesOf } from './sites.js';

export interface Change {
  /** What would be done, from the disk as it is now. Sites with nothing to do are left out. */
  plans: SitePlan[];
  /** Does it, and returns what was done. */
  apply: () => Promise<SitePlan[]>;
}

// Every site is planned before any is changed, so that bad input changes nothing.
function prepare(sites: readonly Site[], plan: (site: Site) => SitePlan): Change {
  const pending = sites
    .map((site) => ({ site, plan: plan(site) }))
    .filter(({ plan: { steps } }) => steps.length > 0);
  const apply = async () => {
    const done: SitePlan[] = [];
    for (const { site } of pending) {
      await withLock(site.dir, async () => {
        // Another command may have had its turn first.
        const current = plan(site);
        if (current.steps.length === 0) return;
        await applyPlan(current);
        done.push(current);
      });
    }
    return done;
  };
  return { plans: pending.map((entry) => entry.plan), apply };
}

export function plugAndPlayFile({ dir, repo }: Pick<Site, 'dir' | 'repo'>): string | undefined {
  return ancestors(dir, repo.dir)
    .flatMap((folder) => ['.pnp.cjs', '.pnp.js'].map((name) => join(folder, name)))
    .find(isFile);
}

function comparerFor(area: Area, site: Site): CompareCopy {
  return (path, link, links, { isNew } = { isNew: false }) => {
    const sibling = area.projects.find(({ name }) => name === link.sibling);
    if (!sibling) return undefined;
    const isLinked = (name: string) => {
      const other = links.get(`node_modules/${name}`);
      return other !== undefined && other.peer === undefined && other.placed.kind !== 'nothing';
    };
    const wanted = copyContents(area, site, path, sibling, isLinked);
    return isNew ? { write: [...wanted], remove: [] } : changesTo(join(site.dir, path), wanted);
  };
}

function planSite(area: Area, site: Site, rule: LinkRule): SitePlan {
  const plan = planLinks(area, site, observe(site), rule, comparerFor(area, site));
  const loader = plan.steps.length > 0 ? plugAndPlayFile(site) : undefined;
  if (loader === undefined) return plan;
  // Yarn links the packages of one repo itself.
  const ownNames = area.projects.filter(({ repo }) => repo === site.repo).map(({ name }) => name);
  if (plan.steps.every(({ link }) => ownNames.includes(link.sibling))) return { ...plan, steps: [] };
  throw new LankError(
    'E_PLUG_AND_PLAY',
    `${displayPath(site.dir)} uses Yarn Plug'n'Play, which reads no node_modules`,
    {
      detail: `Found ${displayPath(loader)}.`,
      hint: 'Set `nodeLinker: node-modules` in its .yarnrc.yml, run `yarn install`, and link again.',
    },
  );
}

const inTurn = (...changes: Change[]): Change => ({
  plans: changes.flatMap(({ plans }) => plans),
  async apply() {
    const done: SitePlan[] = [];
    for (const { apply } of changes) done.push(...(await apply()));
    return done;
  },
});

/** Makes the projects resolve their siblings' checkouts, or copies of those. */
export function prepareLink(area: Area, projects: readonly Project[], rule: LinkRule): Change {
  // A monorepo's root is no project, and may depend on a sibling all the same.
  const whole = withRoots(area);
  return inTurn(prepareLinkAt(whole, sitesOf(whole, projects), rule), prepareSharing(area, projects, rule));
}

/** The same for single sites. It leaves shared peers as they are. */
export function prepareLinkAt(area: Area, sites: readonly Site[], rule: LinkRule): Change {
  return prepare(sites, (site) => planSite(area, site, rule));
}

function prepareSharing(
  area: Area,
  projects: readonly Project[],
  { mode, only, sharePeers, takeOver }: LinkRule,
): Change {
  if (sharePeers === false)
    return prepareRestore(
      area,
      projects,
      ({ peer, sibling }) => peer !== undefined && (only?.has(sibling) ?? true),
    );
  // A copy finds the app's peers where it lies.
  if (sharePeers === undefined || mode === 'copy') {
    const sharing = sitesOf(area, projects).filter((site) =>
      Object.values(observe(site).journal?.links ?? {}).some(({ peer }) => peer !== undefined),
    );
    return preparePeersAt(area, sharing, (_, now) => now);
  }
  const inScope = ({ name }: Project) => only?.has(name) ?? true;
  // A library that is among the projects for its own sake can have a peer that it no longer declares.
  const sites = sitesOf(area, [...projects, ...librariesOf(area, projects).filter(inScope)]);
  return preparePeersAt(area, sites, (able, now) => {
    const selected = able.filter((app) => projects.includes(app));
    if (!takeOver) return now ?? able.find(inScope);
    return selected.find((app) => app === now) ?? selected[0] ?? now ?? able.find(inScope);
  });
}

export function preparePeersAt(area: Area, sites: readonly Site[], choose: ChooseLender): Change {
  const usable = sites.filter((site) => plugAndPlayFile(site) === undefined);
  return prepare(usable, (site) => {
    const installed = observe(site);
    return planPeers(site, installed, wantedPeerLinks(area, site, installed, findOwnPackage, choose));
  });
}

/** Brings the copies in the projects' node_modules up to date: all of them, or those of some siblings. */
export function prepareRefresh(area: Area, projects: readonly Project[], only?: ReadonlySet<string>): Change {
  return prepare(sitesOf(area, projects), (site) =>
    planRefresh(site, observe(site), comparerFor(area, site), only),
  );
}

export function prepareUnlinkAt(
  sites: readonly Site[],
  applies: (link: Link) => boolean = () => true,
): Change {
  return prepare(sites, (site) => planUnlink(site, observe(site), applies));
}

/** Takes links out of the projects' own sites, and takes back the peers that the projects lent to others. */
function prepareRestore(area: Area, projects: readonly Project[], applies: (link: Link) => boolean): Change {
  const own = sitesOf(area, projects);
  const names = new Set(projects.map(({ name }) => name));
  const borrowing = sitesOf(area, librariesOf(area, projects)).filter(
    ({ dir }) => !own.some((site) => site.dir === dir),
  );
  return inTurn(
    prepareUnlinkAt(own, applies),
    prepareUnlinkAt(borrowing, (link) => link.peer !== undefined && names.has(link.sibling) && applies(link)),
  );
}

/** Puts back what was installed. */
export function prepareUnlink(area: Area, projects: readonly Project[], only?: ReadonlySet<string>): Change {
  return prepareRestore(area, projects, ({ sibling }) => only?.has(sibling) ?? true);
}
