import { closure, graphOf, inDependencyOrder, nearest } from '../area/graph.js';
import type { Area, Project } from '../area/model.js';

/** The siblings that are linked into a project. Some lie below another package, with no edge to them. */
export type LinkedInto = (project: Project) => readonly Project[];

/** The projects, and all whose code they run. */
export function withAllUsed(area: Area, projects: readonly Project[], linkedInto: LinkedInto): Set<Project> {
  return closure(projects, (project) => [...graphOf(area).dependenciesOf(project), ...linkedInto(project)]);
}

/** Those of the selected projects that changed, or that run the code of one that did. */
export function projectsToRerun(
  area: Area,
  selected: readonly Project[],
  changed: ReadonlySet<string>,
  linkedInto: LinkedInto,
): Project[] {
  const reached = closure(
    area.projects.filter(({ name }) => changed.has(name)),
    (project) => [
      ...graphOf(area).dependentsOf(project),
      ...area.projects.filter((user) => linkedInto(user).includes(project)),
    ],
  );
  return selected.filter((project) => reached.has(project));
}

/** The projects in groups, each of which depends on earlier groups only. */
export function inWaves(area: Area, projects: readonly Project[]): Project[][] {
  const waves: Project[][] = [];
  const waveOf = new Map<Project, number>();
  for (const project of inDependencyOrder(area, projects)) {
    const before = nearest(project, graphOf(area).predecessorsOf, (other) => waveOf.has(other));
    const wave = Math.max(-1, ...before.map((other) => waveOf.get(other) ?? 0)) + 1;
    waveOf.set(project, wave);
    (waves[wave] ??= []).push(project);
  }
  return waves;
}
