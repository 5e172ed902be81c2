import { lookupsOf } from '../area/lookups.js';
import type { Area, Project, Repo } from '../area/model.js';

/** A folder whose node_modules is linked: a project, or the root of a monorepo, where copies are hoisted. */
export interface Site {
  readonly dir: string;
  readonly repo: Repo;
  readonly project: Project | undefined;
}

/** The sites that decide what the projects resolve, each once. */
export function sitesOf(area: Area, projects: readonly Project[]): Site[] {
  const sites = new Map<string, Site>();
  for (const project of projects) {
    const { dir, repo } = project;
    if (dir !== repo.dir && !sites.has(repo.dir)) {
      sites.set(repo.dir, {
        dir: repo.dir,
        repo,
        project: lookupsOf(area).at(repo.dir),
      });
    }
    sites.set(dir, { dir, repo, project });
  }
  return [...sites.values()];
}
