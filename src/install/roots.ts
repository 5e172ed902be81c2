import { findEdges } from '../area/edges.js';
import { readManifest } from '../area/manifest.js';
import type { Area, Project, Repo } from '../area/model.js';

const ROOT_SUFFIX = ' (root)';

export const isRoot = ({ name }: Project) => name.endsWith(ROOT_SUFFIX);

/**
 * The area with a project for each repo's root that is none: a monorepo's, or one whose package.json has no name.
 * Such a root has dependencies and scripts like any package. Nothing can depend on it, as no package has its name.
 */
export function withRoots(area: Area): Area {
  const taken = new Set(area.projects.map(({ dir }) => dir));
  const roots = area.repos.flatMap((repo): Project[] => {
    const manifest = taken.has(repo.dir) ? undefined : (readManifest(repo.dir) ?? (repo.monorepo && {}));
    if (!manifest) return [];
    const name = repo.name + ROOT_SUFFIX;
    return [{ name, dir: repo.dir, repo, manifest, version: manifest.version, private: true }];
  });
  if (roots.length === 0) return area;
  const projects = [...roots, ...area.projects];
  const edges = findEdges(projects, area.forceLocal).filter(({ to }) => !isRoot(to));
  return { ...area, projects, edges };
}

export function projectsIn(area: Area, repo: Repo): Project[] {
  return area.projects.filter((project) => project.repo === repo);
}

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
