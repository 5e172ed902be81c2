import { realpathSync } from 'node:fs';
import { basename, join } from 'node:path';
import { type GeneratorCallback, installPackagesTask, logger, type Tree } from '@nx/devkit';
import { checkoutsIn } from '../../area/checkouts.js';
import { missingRepoError } from '../../area/folders.js';
import { LANKRC_FILES } from '../../area/lankrc.js';
import { areaOf, findArea } from '../../area/load.js';
import { lankrcSource } from '../../area/locate.js';
import { peekPackageName } from '../../area/manifest.js';
import type { Area } from '../../area/model.js';
import { suggestRepos } from '../../area/suggest.js';
import { PLUGIN } from '../../graph/options.js';
import { forNx } from '../../graph/seen.js';
import { planRegistration, planStandIns } from '../../graph/set-up.js';
import { workspaceAt } from '../../graph/workspace.js';
import { LankError, usageError } from '../../platform/errors.js';
import { editJson, parseJsonObject, recordOf } from '../../platform/json.js';
import { displayPath } from '../../platform/paths.js';
import { decodeText } from '../../platform/text.js';
import { ownVersion } from '../../platform/version.js';
import { writeToTree } from '../write.js';

export interface InitOptions {
  repos?: string[];
  skipPackageJson?: boolean;
  skipFormat?: boolean;
}

const NEW_CONFIG = '.lankrc.json';

async function chooseRepos(root: string): Promise<string[]> {
  const found = suggestRepos(root);
  const related = found.filter(({ isRelated }) => isRelated).map(({ name }) => name);
  const canAsk =
    process.stdin.isTTY && process.stdout.isTTY && process.env.NX_INTERACTIVE === 'true' && found.length > 1;
  if (!canAsk) {
    const others = found.filter(({ isRelated }) => !isRelated).map(({ name }) => name);
    if (others.length > 0)
      logger.info(`Left out of ${NEW_CONFIG}, because no dependency leads to them: ${others.join(', ')}.`);
    return related;
  }
  const { isCancel, multiselect } = await import('@clack/prompts');
  const options = found.map(({ name, dir }) => ({ value: name, hint: displayPath(dir) }));
  const chosen = await multiselect({
    message: 'Which repos belong together?',
    options,
    initialValues: related,
  });
  if (isCancel(chosen)) throw new LankError('E_CANCELLED', 'nothing was changed');
  return chosen;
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

  const names = repos ?? (await chooseRepos(root));
  if (
    existing &&
    checkoutsIn(root).length === 0 &&
    names.every((name) => [basename(root), peekPackageName(root)].includes(name)) &&
    !repos
  )
    return existing;
  const content = Buffer.from(`[${names.map((name) => JSON.stringify(name)).join(', ')}]\n`);
  const area = areaOf(await lankrcSource(decodeText(join(root, NEW_CONFIG), content)));
  if (area.missing.length > 0) throw missingRepoError(area.missing);
  tree.write(NEW_CONFIG, content);
  return area;
}

/** Adds the plugin to package.json, and says whether it was missing. */
function addDependency(tree: Tree): boolean {
  const bytes = tree.read('package.json');
  if (!bytes) return false;
  const file = decodeText('package.json', bytes);
  const { name, dependencies, devDependencies } = parseJsonObject(file);
  if (name === PLUGIN || PLUGIN in { ...recordOf(dependencies), ...recordOf(devDependencies) }) return false;
  tree.write(
    'package.json',
    file.encode(editJson(file.text, ['devDependencies', PLUGIN], `^${ownVersion()}`)),
  );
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
