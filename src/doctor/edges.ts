import type { Edge } from '../area/model.js';
import { resolvePackage } from '../link/observe.js';
import type { Subject } from './rule.js';

/** The dependencies that the selected projects have on siblings. */
export function edgesOf({ area, projects }: Subject): Edge[] {
  const selected = new Set(projects);
  return area.edges.filter(({ from }) => selected.has(from));
}

/** Whether Node really loads the sibling's checkout for an edge, whoever linked it. */
export function isLive({ from, key, to }: Edge): boolean {
  return resolvePackage(from.dir, key) === to.dir;
}
