import { realpathSync } from 'node:fs';
import { basename } from 'node:path';
import { type GeneratorCallback, installPackagesTask, logger, type Tree } from '@nx/devkit';
import { checkoutsIn } from '../../area/checkouts.js';
import { LANKRC_FILES } from '../../area/lankrc.js';
import { findArea } from '../../area/load.js';
import { peekPackageName } from '../../area/manifest.js';
import type { Area } from '../../area/model.js';
import { forNx } from '../../graph/seen.js';
import { planRegistration, planStandIns } from '../../graph/set-up.js';
import { workspaceAt } from '../../graph/workspace.js';
import { usageError } from '../../platform/errors.js';
import { displayPath } from '../../platform/paths.js';
import { decodeText } from '../../platform/text.js';
import { areaOfNewLankrc, chooseRepos, NEW_CONFIG, newLankrc } from '../../scaffold/first-lankrc.js';
import { withOwnDependency } from '../../scaffold/own-dependency.js';
import { writeToTree } from '../write.js';

export interface InitOptions {
  repos?: string[];
  skipPackageJson?: boolean;
  skipFormat?: boolean;
}

/** The area of the existing configuration, or else of a new .lankrc.json, which is put into the tree. */
async function configure(tree: Tree, root: string, repos: string[] | undefined): Promise<Area> {
  const existing = await findArea(root);
  const isLankrc = LANKRC_FILES.some((name) => existing?.file?.endsWith(name));
  if (existing && isLankrc && repos) {
    throw usageError(
      `${displayPath(existing.file ?? root)} lists the repos already`,
      'Add them there, and run this again without --repos.',
    );
  }
  // A package manager's workspaces, or a plain folder of checkouts, say nothing of which siblings belong.
  const isConfigured =
    existing?.file === undefined
      ? tree.exists('.spodr.json')
      : !/(package\.json|\.yaml)$/.test(existing.file);
  if (existing && isConfigured && !repos) return existing;

  const mayAsk = process.env.NX_INTERACTIVE === 'true';
  const names = repos ?? (await chooseRepos(root, { mayAsk, say: logger.info }));
  const isAlone = names.every((name) => [basename(root), peekPackageName(root)].includes(name));
  if (existing && checkoutsIn(root).length === 0 && isAlone && !repos) return existing;
  const file = newLankrc(root, names);
  const area = await areaOfNewLankrc(file);
  tree.write(NEW_CONFIG, file.text);
  return area;
}

/** Adds the plugin to package.json, and says whether it was missing. */
function addDependency(tree: Tree): boolean {
  const bytes = tree.read('package.json');
  if (!bytes) return false;
  const file = decodeText('package.json', bytes);
  const text = withOwnDependency(file);
  if (text === file.text) return false;
  tree.write('package.json', file.encode(text));
  return true;
}

export default function init(tree: Tree, options: InitOptions): Promise<GeneratorCallback> {
  return forNx(async () => {
    const root = realpathSync(tree.root);
    const area = await configure(tree, root, options.repos);
    writeToTree(tree, [...planRegistration(root), ...(await planStandIns(workspaceAt(root, area)))]);
    const needsInstall = !options.skipPackageJson && addDependency(tree);
    return () => {
      if (needsInstall) installPackagesTask(tree);
      logger.info(
        `\nProjects in the area: ${area.projects.map(({ name }) => name).join(', ') || 'none yet'}.`,
      );
      logger.info(
        'Commit .lank, then link them with `nx run-many -t lank-link` and see them with `nx graph`.',
      );
    };
  });
}
