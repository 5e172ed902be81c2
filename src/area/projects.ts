import { basename } from 'node:path';
import { LankError } from '../platform/errors.js';
import { isCheckout } from '../platform/git.js';
import { ancestors, displayPath, isWithin } from '../platform/paths.js';
import { readManifest } from './manifest.js';
import type { Listing, Manifest, Project, Repo, Source } from './model.js';
import { packageFolders, readMonorepo } from './monorepo.js';

/** The repo that holds a folder which a monorepo's glob matched: the monorepo, or another checkout. */
function repoFolderOf(folder: string, monorepoDir: string): string {
  const apart = ancestors(folder).filter((dir) => !isWithin(dir, monorepoDir));
  return apart.find(isCheckout) ?? (isWithin(monorepoDir, folder) ? monorepoDir : folder);
}

/** Reads the listed repos and their packages. A glob that reaches another checkout adds that repo. */
export function readProjects({ listed }: Source): { repos: Repo[]; projects: Project[] } {
  const manifests = new Map<string, Manifest | undefined>();
  const manifestOf = (dir: string) => {
    if (!manifests.has(dir)) manifests.set(dir, readManifest(dir));
    return manifests.get(dir);
  };
  const repos = new Map<string, Repo>();
  const repoAt = (dir: string, listing: Listing): Repo => {
    const repo = repos.get(dir) ?? { ...listing, dir, monorepo: readMonorepo(dir, manifestOf(dir)) };
    repos.set(dir, repo);
    return repo;
  };
  const projects = new Map<string, Project>();
  const addProject = (dir: string, repo: Repo) => {
    const manifest = manifestOf(dir);
    if (!manifest?.name || projects.has(dir)) return;
    const { name, version } = manifest;
    projects.set(dir, { name, dir, repo, manifest, version, private: Boolean(manifest.private) });
  };

  const opened = new Set<Repo>();
  const open = (repo: Repo) => {
    if (opened.has(repo)) return;
    opened.add(repo);
    for (const folder of repo.monorepo ? packageFolders(repo.dir, repo.monorepo) : [repo.dir]) {
      const dir = repos.has(folder) ? folder : repoFolderOf(folder, repo.dir);
      const owner = repoAt(dir, { name: basename(dir), tags: isWithin(repo.dir, dir) ? repo.tags : [] });
      if (owner !== repo && folder === dir) open(owner);
      else addProject(folder, owner);
    }
  };
  listed.map((listing) => repoAt(listing.dir, listing)).forEach(open);

  refuseTwins([...projects.values()]);
  return { repos: [...repos.values()], projects: [...projects.values()] };
}

function refuseTwins(projects: readonly Project[]): void {
  const seen = new Map<string, Project>();
  for (const project of projects) {
    const twin = seen.get(project.name);
    if (twin) {
      throw new LankError('E_DUPLICATE_NAME', `two projects are named "${project.name}"`, {
        detail: [twin, project].map(({ dir }) => displayPath(`${dir}/package.json`)).join('\n'),
        hint: 'Rename one of them, or take one out of the configuration.',
      });
    }
    seen.set(project.name, project);
  }
}
