import { grouped } from '../platform/grouped.js';
import type { Area, Edge, Project, Repo } from './model.js';

/** Finds projects and edges at once, where a search for each project would take the square of their number. */
export interface Lookups {
  named: (name: string) => Project | undefined;
  at: (dir: string) => Project | undefined;
  projectsIn: (repo: Repo) => readonly Project[];
  edgesFrom: (project: Project | undefined) => readonly Edge[];
}

const known = new WeakMap<Area, Lookups>();

export function lookupsOf(area: Area): Lookups {
  const earlier = known.get(area);
  if (earlier) return earlier;
  const byName = grouped(area.projects, ({ name }) => name);
  const byDir = grouped(area.projects, ({ dir }) => dir);
  const lookups: Lookups = {
    named: (name) => byName(name)[0],
    at: (dir) => byDir(dir)[0],
    projectsIn: grouped(area.projects, ({ repo }) => repo),
    edgesFrom: grouped<Project | undefined, Edge>(area.edges, ({ from }) => from),
  };
  known.set(area, lookups);
  return lookups;
}
