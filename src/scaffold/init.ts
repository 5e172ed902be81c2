import { join } from 'node:path';
import { checkoutsIn } from '../area/checkouts.js';
import { lankrcIn } from '../area/lankrc.js';
import { findArea } from '../area/load.js';
import { readManifest } from '../area/manifest.js';
import type { Area } from '../area/model.js';
import { lernaFileIn, readMonorepo } from '../area/monorepo.js';
import { usageError } from '../platform/errors.js';
import { isFile } from '../platform/files.js';
import { checkoutOf } from '../platform/git.js';
import { findByGlob } from '../platform/globs.js';
import { withLock } from '../platform/lock.js';
import { ancestors, displayPath, isWithin } from '../platform/paths.js';
import { applyEdits, planEdit } from './edits.js';
import { areaOfNewLankrc, type Chooser, chooseRepos, newLankrc } from './first-lankrc.js';
import { planMonorepo } from './init-monorepo.js';
import type { Edit } from './model.js';
import { initRepository } from './write.js';

export interface InitOptions {
  area?: boolean;
  repos?: string[];
  monorepo?: boolean;
  independent?: boolean;
  exact?: boolean;
  packages?: string[];
}

export interface InitPlan {
  root: string;
  edits: Edit[];
  needsGit: boolean;
  notes: string[];
  /** What the user does after it. */
  next: string;
}

const NEXT = 'Link them with `lank link`, or add one with `lank create NAME --new-repo`.';

function keep(root: string, file: string, { repos }: InitOptions): InitPlan {
  if (repos)
    throw usageError(
      `${displayPath(file)} lists the repos already`,
      'Add them there, or run this without --repos.',
    );
  return { root, edits: [], needsGit: false, notes: [`${displayPath(file)} lists the repos.`], next: NEXT };
}

async function planArea(root: string, options: InitOptions, chooser: Chooser): Promise<InitPlan> {
  const isEmpty = checkoutsIn(root).length === 0 && checkoutOf(root) !== root && !readManifest(root);
  const file = newLankrc(root, options.repos ?? (isEmpty ? [] : await chooseRepos(root, chooser)));
  const { projects, warnings } = await areaOfNewLankrc(file);
  const notes = [
    ...warnings,
    `Projects in the area: ${projects.map(({ name }) => name).join(', ') || 'none yet'}.`,
  ];
  return { root, edits: planEdit(file.path, () => file.text), needsGit: false, notes, next: NEXT };
}

function lankrcAbout(area: Area | undefined, cwd: string): string | undefined {
  const isMember = area?.root === cwd || area?.repos.some(({ dir }) => isWithin(dir, cwd));
  return area && isMember ? lankrcIn(area.root) : undefined;
}

/** Decides, from the flags and from what the folder holds, between an area, a new monorepo and an upgrade. */
export async function planInit(cwd: string, options: InitOptions, chooser: Chooser): Promise<InitPlan> {
  const wantsArea = Boolean(options.area ?? options.repos);
  const wantsMonorepo = Boolean(options.monorepo ?? options.independent ?? options.exact ?? options.packages);
  const lernaRoot = ancestors(cwd, checkoutOf(cwd) ?? cwd).find(lernaFileIn);
  if (!wantsArea && (wantsMonorepo || lernaRoot !== undefined))
    return planMonorepo(lernaRoot ?? cwd, options);

  const lankrc = lankrcAbout(await findArea(cwd), cwd);
  if (lankrc !== undefined) return keep(cwd, lankrc, options);
  // A .lankrc would take the place of this file, and its switches would no longer apply.
  const spodr = join(cwd, '.spodr.json');
  if (isFile(spodr) && !wantsArea) return keep(cwd, spodr, options);

  const manifest = readManifest(cwd);
  const isOnePackage = Boolean(manifest?.name) && !readMonorepo(cwd, manifest);
  const holdsPackages = isOnePackage && findByGlob(cwd, ['packages/*/package.json'], 'files').length > 0;
  const isArea = wantsArea || checkoutsIn(cwd).length > 0 || (isOnePackage && !holdsPackages);
  return isArea ? planArea(cwd, options, chooser) : planMonorepo(cwd, options);
}

/** Plans and applies in one turn, so that a second `init` reads no file that the first is replacing. */
export function initialise(cwd: string, options: InitOptions, chooser: Chooser): Promise<InitPlan> {
  return withLock(cwd, async () => {
    const plan = await planInit(cwd, options, chooser);
    if (plan.needsGit) await initRepository(plan.root);
    await applyEdits(plan.edits);
    return plan;
  });
}
