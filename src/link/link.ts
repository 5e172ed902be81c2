import { join } from 'node:path';
import type { Area, Project } from '../area/model.js';
import { LankError } from '../platform/errors.js';
import { isFile } from '../platform/files.js';
import { withLock } from '../platform/lock.js';
import { ancestors, displayPath } from '../platform/paths.js';
import { applyPlan } from './apply.js';
import { observe } from './observe.js';
import { type LinkRule, planLinks, planUnlink, type SitePlan } from './plan.js';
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

function planSite(area: Area, site: Site, rule: LinkRule): SitePlan {
  const plan = planLinks(area, site, observe(site), rule);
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

/** Makes the projects resolve their siblings' checkouts. */
export function prepareLink(area: Area, projects: readonly Project[], rule: LinkRule): Change {
  return prepareLinkAt(area, sitesOf(area, projects), rule);
}

export function prepareLinkAt(area: Area, sites: readonly Site[], rule: LinkRule): Change {
  return prepare(sites, (site) => planSite(area, site, rule));
}

/** Puts back what was installed. */
export function prepareUnlink(area: Area, projects: readonly Project[], only?: ReadonlySet<string>): Change {
  return prepare(sitesOf(area, projects), (site) => planUnlink(site, observe(site), only));
}
