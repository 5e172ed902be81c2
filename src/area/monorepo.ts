import { realpathSync } from 'node:fs';
import { dirname, join, posix } from 'node:path';
import { isFile } from '../platform/files.js';
import { findByGlob, globMatcher } from '../platform/globs.js';
import { isRecord, parseJsonObject, recordOf } from '../platform/json.js';
import { relativePath } from '../platform/paths.js';
import { readText, refuseLegacyText, type TextFile } from '../platform/text.js';
import { parseYaml } from '../platform/yaml.js';
import { configError } from './manifest.js';
import type { Manifest, Monorepo } from './model.js';
import { modernSettings } from './settings.js';

export const LERNA_FILES = ['lerna.json', 'asini.json', 'micromanager.json'];

export function lernaFileIn(dir: string): string | undefined {
  return LERNA_FILES.map((name) => join(dir, name)).find(isFile);
}

/** Reads what makes a folder a monorepo: lerna.json and its kin, pnpm-workspace.yaml, or `workspaces`. */
export function readMonorepo(dir: string, manifest: Manifest | undefined): Monorepo | undefined {
  const lernaPath = lernaFileIn(dir);
  const lernaFile = lernaPath === undefined ? undefined : readText(lernaPath);
  const settings = lernaFile ? modernSettings(parseJsonObject(lernaFile)) : {};
  const pnpmPath = join(dir, 'pnpm-workspace.yaml');
  const pnpm = isFile(pnpmPath) ? recordOf(parseYaml(readText(pnpmPath))) : {};
  const workspaces = isRecord(manifest?.workspaces) ? manifest.workspaces.packages : manifest?.workspaces;

  const own = { path: lernaPath ?? '', key: 'packages', list: settings.packages };
  const managers = [
    { path: pnpmPath, key: 'packages', list: pnpm.packages },
    { path: join(dir, 'package.json'), key: 'workspaces', list: workspaces },
  ];
  const chosen = (settings.useWorkspaces === true ? [...managers, own] : [own, ...managers]).find(
    ({ list }) => list !== undefined && list !== null && !(Array.isArray(list) && list.length === 0),
  );
  const file = lernaPath ?? chosen?.path;
  if (file === undefined) return undefined;
  const globs = chosen ? folderGlobs(chosen.list, chosen.key, () => readText(chosen.path)) : ['packages/*'];
  return { file, globs, settings, catalogs: { default: pnpm.catalog, ...recordOf(pnpm.catalogs) } };
}

function folderGlobs(list: unknown, key: string, file: () => TextFile): string[] {
  const invalid = () =>
    configError(file(), key, `"${key}" is not a list of globs`, 'Write it like ["packages/*"].');
  if (!Array.isArray(list)) throw invalid();
  return list.map((item: unknown) => {
    // asini wraps each glob in an object, and matches the manifest instead of its folder.
    const glob = isRecord(item) ? item.glob : item;
    if (typeof glob !== 'string') throw invalid();
    if (/[\x80-\xff]/.test(glob)) refuseLegacyText(file(), glob);
    const [, not = '', path = ''] = /^(!(?!\())?(.*)$/s.exec(glob.replaceAll('\\', '/')) ?? [];
    return not + posix.normalize(path.replace(/(^|\/)package\.json$/, '')).replace(/(.)\/$/, '$1');
  });
}

/** Whether a monorepo's glob takes folders out. `!(a|b)` does not: it matches the rest. */
export const isExclusion = (glob: string) => /^!(?!\()/.test(glob);

/** The real folders of a monorepo's packages, in the order of their paths. */
export function packageFolders(dir: string, { globs }: Monorepo): string[] {
  const isExcluded = globMatcher(globs.filter(isExclusion).map((glob) => glob.slice(1)));
  const manifests = globs
    .filter((glob) => !isExclusion(glob))
    .map((glob) => posix.join(glob, 'package.json'));
  const folders = findByGlob(dir, manifests, 'files')
    .map((manifest) => dirname(manifest))
    .filter((folder) => !isExcluded(relativePath(dir, folder)))
    .sort();
  return [...new Set(folders.map((folder) => realpathSync(folder)))];
}
