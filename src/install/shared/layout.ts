import { join } from 'node:path';
import type { Area, Project } from '../../area/model.js';
import { digest } from '../../platform/digest.js';

/** What the stamp of a project that uses the shared tree has in place of a package manager. */
export const SHARED_LAYOUT = 'shared';
export const SHARED_FOLDER = join('.lank', 'install');

/** A pnpm workspace of lank's own, so that pnpm never works in a repo. */
export const sharedFolderOf = ({ root }: Area) => join(root, SHARED_FOLDER);

/** The name and folder of the package that declares a project's dependencies in that workspace. */
export const proxyNameOf = ({ name }: Project) =>
  `lank-${name.toLowerCase().replace(/[^a-z\d]+/g, '-')}-${digest(name, 6)}`;
export const proxyWayOf = (project: Project) => `projects/${proxyNameOf(project)}`;
