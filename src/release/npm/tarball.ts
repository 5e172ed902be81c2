import { readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { Header, Pack, ReadEntry } from 'tar';
import { readManifest } from '../../area/manifest.js';
import { LankError } from '../../platform/errors.js';
import { entryAt, isFile, listFolder } from '../../platform/files.js';
import { recordOf } from '../../platform/json.js';
import { allPackedFiles, type PackageTree } from '../../platform/packlist.js';
import { ancestors, displayPath } from '../../platform/paths.js';

// npm's own date, which makes the same files give the same bytes.
const MTIME = new Date('1985-10-26T08:15:00.000Z');

/** As much of npm's tree of installed packages as npm-packlist reads, which it does only for bundled dependencies. */
function treeOf(top: string, path: string, manifest: PackageTree['package'], known = new Map<string, PackageTree>()): PackageTree {
  const find = (name: string): PackageTree | undefined => {
    const dir = ancestors(path, top)
      .map((folder) => join(folder, 'node_modules', name))
      .find((folder) => isFile(join(folder, 'package.json')));
    if (dir !== undefined) return known.get(dir) ?? treeOf(top, dir, readManifest(dir) ?? {}, known);
    if (name in recordOf(manifest.optionalDependencies)) return undefined;
    throw new LankError(
      'E_BUNDLE',
      `${name} is to be bundled, but is not in ${displayPath(join(top, 'node_modules'))}`,
      {
        hint: 'Install it there, not hoisted, or take it out of "bundleDependencies".',
      },
    );
  };
  const isLink = entryAt(path)?.isSymbolicLink() ?? false;
  const tree: PackageTree = {
    path,
    package: manifest,
    isProjectRoot: path === top,
    isLink,
    edgesOut: { get: (name) => ({ to: find(name) }) },
  };
  known.set(path, Object.assign(tree, { target: tree }));
  return tree;
}

const licenceIn = (dir: string) =>
  listFolder(dir).find(({ name }) => /^licen[cs]e(\..*)?$/i.test(name) && isFile(join(dir, name)))?.name;

export interface TarballInput {
  dir: string;
  /** The text of its package.json, which need not be on disk. */
  manifestText: string;
  /** The same after npm's corrections. */
  prepared: Readonly<Record<string, unknown>>;
  /** Where to look for a licence, the nearest first. */
  licenceFolders: readonly string[];
}

/** Packs the files that npm would, and writes nothing into the folder. */
export async function createTarball({
  dir,
  manifestText,
  prepared,
  licenceFolders,
}: TarballInput): Promise<Buffer> {
  const files = await allPackedFiles(treeOf(dir, dir, prepared));
  const bins = Object.values(recordOf(prepared.bin)).map((path) => posix.normalize(String(path)));
  const pack = new Pack({
    ...{ cwd: dir, prefix: 'package/', portable: true, gzip: true, mtime: MTIME, strict: true },
    filter: (path, entry) => {
      // The registry refuses an archive with hard links, and pnpm's store makes them.
      if ('nlink' in entry) entry.nlink = 1;
      if (bins.includes(posix.normalize(path))) entry.mode = (entry.mode ?? 0) | 0o111;
      return true;
    },
  });
  const addContent = (path: string, content: Buffer) => {
    const entry = new ReadEntry(
      new Header({ path, type: 'File', mode: 0o644, size: content.length, mtime: MTIME }),
    );
    pack.add(entry);
    entry.end(content);
  };

  const packed = pack.concat();
  addContent('package.json', Buffer.from(manifestText));
  const holder = [dir, ...licenceFolders].find(licenceIn) ?? dir;
  const licence = holder === dir ? undefined : licenceIn(holder);
  if (licence !== undefined) addContent(licence, readFileSync(join(holder, licence)));
  for (const file of files) if (file !== 'package.json') pack.add(posix.normalize(file));
  pack.end();
  return packed;
}
