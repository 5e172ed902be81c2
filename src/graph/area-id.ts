import type { Area } from '../area/model.js';
import { digest } from '../platform/digest.js';
import { relativePath } from '../platform/paths.js';
import { readText } from '../platform/text.js';
import { lankfileIn } from '../tasks/lankfile.js';
import { turboFileIn } from '../tasks/turbo.js';
import { nxTagsOf } from './identity.js';

function describe(root: string, { projects, repos, edges }: Area): string {
  const taskFiles = [
    ...[root, ...repos.map(({ dir }) => dir)].map(lankfileIn),
    ...repos
      .filter(({ dir }) => turboFileIn(dir))
      .flatMap((repo) => [repo, ...projects.filter((project) => project.repo === repo)])
      .map(({ dir }) => turboFileIn(dir)),
  ];
  return digest([
    taskFiles.map((path) => path && readText(path).text),
    projects.map((project) => [
      project.name,
      relativePath(root, project.dir),
      nxTagsOf(project),
      project.manifest.scripts,
      project.manifest.nx,
      project.private,
    ]),
    edges.filter(({ local }) => local).map(({ from, to, section }) => [from.name, to.name, section]),
  ]);
}

const known = new WeakMap<Area, string>();

/** Identifies all that the graph takes from an area. Each reading of an area is for one workspace. */
export function areaId(root: string, area: Area): string {
  const id = known.get(area) ?? describe(root, area);
  known.set(area, id);
  return id;
}
