import { join } from 'node:path';
import { mismatchWarnings } from '../area/edges.js';
import type { Area, Project } from '../area/model.js';
import { count } from '../platform/log.js';
import { displayPath } from '../platform/paths.js';
import { plugAndPlayFile } from './link.js';
import { resolvePackage } from './observe.js';
import type { LinkStep, SitePlan } from './plan.js';

function actionOf({ kind, link }: LinkStep): 'link' | 'bin' | 'remove' | 'restore' {
  if (kind === 'restore') return 'restore';
  return ({ symlink: 'link', shim: 'bin', nothing: 'remove' } as const)[link.placed.kind];
}

/** The plans as `--json` prints them. */
export function planRows(plans: readonly SitePlan[]) {
  return plans.flatMap(({ site, steps }) =>
    steps
      .filter((step) =>
        actionOf(step) === 'remove' ? step.found !== 'nothing' : step.found !== 'inside-installed',
      )
      .map((step) => ({ action: actionOf(step), path: join(site, step.path), sibling: step.link.sibling })),
  );
}

export function describePlans(
  plans: readonly SitePlan[],
  { dryRun = false, idle }: { dryRun?: boolean; idle: string },
): string {
  const rows = planRows(plans);
  const isHole = ({ action, path }: (typeof rows)[number]) =>
    action === 'remove' && !/[\\/]\.bin[\\/][^\\/]+$/.test(path);
  const holes = rows.filter(isHole);
  const verbs = dryRun
    ? { link: 'Would link', bin: 'Would add', remove: 'Would remove', restore: 'Would restore' }
    : { link: 'Linked', bin: 'Added', remove: 'Removed', restore: 'Restored' };
  const lines = [
    // lank 0.2's wording, which scripts look for. The copies are kept, for `unlink`.
    ...(holes.length > 0 ? [`Found ${count(holes.length, 'directory', 'directories')} to delete:`] : []),
    ...holes.map(({ path }) => `- ${path}`),
    ...rows
      .filter((row) => !isHole(row))
      .map(
        ({ action, path, sibling }) =>
          `${verbs[action]} ${displayPath(path)}${action === 'link' || action === 'bin' ? ` -> ${sibling}` : ''}`,
      ),
  ];
  return `${lines.length > 0 ? lines.join('\n') : idle}\n`;
}

/** What will surprise the user once the projects are linked. */
export function linkWarnings(area: Area, projects: readonly Project[]): string[] {
  const edges = area.edges.filter(({ from }) => projects.includes(from));
  const surprises = edges
    .filter(({ local }) => local)
    .flatMap(({ from, to }) => [
      ...Object.keys(to.manifest.peerDependencies ?? {}).flatMap((peer) => {
        const [ours, theirs] = [from, to].map(({ dir }) => resolvePackage(dir, peer));
        if (ours === undefined || theirs === undefined || ours === theirs) return [];
        if (area.projects.some(({ name }) => name === peer)) return [];
        return `${from.name} and ${to.name} load two copies of the peer ${peer}: ${displayPath(ours)} and ${displayPath(theirs)}.`;
      }),
      ...(to.repo !== from.repo && plugAndPlayFile(to)
        ? [
            `${to.name} uses Yarn Plug'n'Play, so ${from.name} cannot load its dependencies. Set \`nodeLinker: node-modules\` there.`,
          ]
        : []),
    ]);
  return [...mismatchWarnings(edges), ...new Set(surprises)];
}
