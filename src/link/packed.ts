import { join } from 'node:path';
import { configError, workspaceRootOf } from '../area/manifest.js';
import type { Project } from '../area/model.js';
import { isStrings } from '../platform/json.js';
import { ownPackedFiles } from '../platform/packlist.js';
import { readText } from '../platform/text.js';
import { binsOf } from './bins.js';

/** The files that `npm pack` would take from a project now, bundled packages aside. It runs no script. */
export function packedFiles(project: Project): string[] {
  const { dir, manifest } = project;
  if (manifest.files && !isStrings(manifest.files)) {
    const file = readText(join(dir, 'package.json'));
    throw configError(file, 'files', '"files" is not a list of strings', 'Write it like ["dist"].');
  }
  const tree = {
    path: dir,
    package: { ...manifest, bin: Object.fromEntries(binsOf(project)), bundleDependencies: [] },
    isProjectRoot: true,
  };
  return ownPackedFiles(tree, workspaceRootOf(project));
}
