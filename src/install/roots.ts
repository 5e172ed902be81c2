import { lookupsOf } from '../area/lookups.js';
import type { Area, Project, Repo } from '../area/model.js';
import { isRoot } from '../area/roots.js';

export const projectsIn = (area: Area, repo: Repo) => lookupsOf(area).projectsIn(repo);

/** The projects with the roots of their repos. A root with no packages is part of the whole area only. */
export function withTheirRoots(area: Area, projects: readonly Project[]): Project[] {
  const dirs = new Set(projects.flatMap(({ dir, repo }) => [dir, repo.dir]));
  const named = new Set(projects.map(({ dir }) => dir));
  const isWhole = area.projects.every((project) => isRoot(project) || named.has(project.dir));
  return area.projects.filter((project) =>
    isRoot(project) ? isWhole || dirs.has(project.dir) : named.has(project.dir),
  );
}

/** The area for ordering scripts only: a root's come after those of its packages. */
export function withRootsLast(area: Area): Area {
  const edges = area.projects.filter(isRoot).flatMap((from) =>
    projectsIn(area, from.repo)
      .filter((to) => to !== from)
      .map((to) => ({
        from,
        to,
        key: to.name,
        section: 'dependencies' as const,
        spec: '*',
        satisfied: true,
        local: true,
      })),
  );
  return { ...area, edges: [...area.edges, ...edges] };
}
