// For a project whose targets Nx makes itself. They stay Nx's, and gain the inputs that follow links and pins.
import { join } from 'node:path';
import { isExclusion } from '../cache/patterns.js';
import { isFile } from '../platform/files.js';
import { globMatcher } from '../platform/globs.js';
import { recordOf } from '../platform/json.js';
import { relativePath } from '../platform/paths.js';
import { scriptNames } from './declared.js';
import { nxKeyOf, projectJsonOf } from './identity.js';
import { NX_DEFAULT_INPUTS, translateInputs, type Translation } from './inputs.js';
import type { Target } from './target-defaults.js';

/** Nx reads a package.json beside a project.json, in the workspace's own globs, and at the root if it has an `nx` key. */
export function isReadByNx({ root, area, project, unseen }: Translation): boolean {
  if (unseen) return false;
  if (
    isFile(join(project.dir, 'project.json')) ||
    (project.dir === root && project.manifest.nx !== undefined)
  )
    return true;
  const { globs = [], file = '' } = area.repos.find(({ dir }) => dir === root)?.monorepo ?? {};
  const isListed = globMatcher(globs.filter((glob) => !isExclusion(glob)));
  return (
    project.dir !== root &&
    !/(asini|micromanager)\.json$/.test(file) &&
    isListed(relativePath(root, project.dir))
  );
}

/** What Nx merges its own targets over. The inputs last only where nobody else names any. */
export function nativeTargets(translation: Translation): [string, Target][] {
  const { project } = translation;
  const inputs = translateInputs(translation, NX_DEFAULT_INPUTS);
  const declared = [
    ...Object.keys(recordOf(nxKeyOf(project).targets)),
    ...Object.keys(recordOf(projectJsonOf(project).targets)),
  ];
  return [
    ...scriptNames(project).map((script): [string, Target] => [
      script,
      { executor: 'nx:run-script', options: { script }, inputs },
    ]),
    ...declared.map((name): [string, Target] => [name, { inputs }]),
  ];
}
