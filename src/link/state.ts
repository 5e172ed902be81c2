import type { Area, Project } from '../area/model.js';
import { isSame, observe, resolvePackage } from './observe.js';
import { sitesOf } from './sites.js';

/**
 * The siblings whose checkout a project really runs, whoever linked them, each with the places where it stands in.
 * It reads the journal and the declared names only, so it is cheap enough to run before every task.
 */
export function linkedSiblings(area: Area, project: Project): Map<string, string[]> {
  const linked = new Map<string, string[]>();
  const add = (name: string, place: string) => linked.set(name, [...(linked.get(name) ?? []), place]);
  for (const { from, to, key } of area.edges) {
    if (from === project && resolvePackage(project.dir, key) === to.dir) add(to.name, key);
  }
  for (const site of sitesOf(area, [project])) {
    const installed = observe(site);
    for (const [path, { sibling, placed }] of Object.entries(installed.journal?.links ?? {})) {
      if (isSame(installed.at(path), placed)) add(sibling, `${placed.kind} ${path}`);
    }
  }
  return new Map(
    [...linked].map(([name, places]) => [name, places.sort()] as const).sort(([a], [b]) => (a < b ? -1 : 1)),
  );
}
