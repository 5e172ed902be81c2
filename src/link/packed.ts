import { readdirSync, readFileSync, type Stats } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { configError, readManifest } from '../area/manifest.js';
import type { Project } from '../area/model.js';
import { entryAt, unlessAbsent } from '../platform/files.js';
import { isStrings } from '../platform/json.js';
import { readText } from '../platform/text.js';
import { binsOf } from './bins.js';

interface Found {
  entry: string;
  file: boolean;
  dir: boolean;
}

/** What we use of npm-packlist's walker, which comes without types. */
interface PackWalker {
  path: string;
  tree: object;
  isPackage?: boolean;
  result: Set<string>;
  start(): this;
  walker(entry: string, options: object, then: () => void): void;
  walkerOpt(entry: string, options: object): object;
  stat(found: Found, then: () => void): void;
  addIgnoreFile(file: string, then: () => void): void;
  onReaddir(entries: string[]): void;
  onReadIgnoreFile(file: string, text: string, then: () => void): void;
  onstat(found: Found & { st: Stats }, then: () => void): void;
}
type WalkerClass = new (tree: object, options: object) => PackWalker;

/**
 * npm's own walker with its reads made synchronous, as ignore-walk's `WalkerSync` does for the class below it,
 * because links are planned in one go. What a running build deletes meanwhile is passed over.
 */
function defineWalker(): WalkerClass {
  const { Walker } = createRequire(import.meta.url)('npm-packlist') as { Walker: WalkerClass };
  return class SyncWalker extends Walker {
    override start() {
      this.onReaddir(unlessAbsent(() => readdirSync(this.path)) ?? []);
      return this;
    }

    override walker(entry: string, options: object, then: () => void) {
      new SyncWalker(this.tree, this.walkerOpt(entry, options)).start();
      then();
    }

    override stat(found: Found, then: () => void) {
      // npm leaves out a name that Windows could not unpack.
      const st = found.entry.includes('*') ? undefined : entryAt(join(this.path, found.entry));
      if (st) this.onstat({ ...found, st }, then);
      else then();
    }

    override addIgnoreFile(file: string, then: () => void) {
      if (file === 'package.json' && this.isPackage) super.addIgnoreFile(file, then);
      else
        this.onReadIgnoreFile(
          file,
          unlessAbsent(() => readFileSync(join(this.path, file), 'utf8')) ?? '',
          then,
        );
    }
  };
}

let SyncWalker: WalkerClass | undefined;

/** The files that `npm pack` would take from a project now, bundled packages aside. It runs no script. */
export function packedFiles(project: Project): string[] {
  const { dir, repo, manifest } = project;
  if (manifest.files && !isStrings(manifest.files)) {
    const file = readText(join(dir, 'package.json'));
    throw configError(file, 'files', '"files" is not a list of strings', 'Write it like ["dist"].');
  }
  const tree = {
    path: dir,
    package: { ...manifest, bin: Object.fromEntries(binsOf(project)), bundleDependencies: [] },
    isProjectRoot: true,
  };
  // In an npm workspace, the ignore files above the package hold too.
  const isWorkspace = dir !== repo.dir && readManifest(repo.dir)?.workspaces !== undefined;
  SyncWalker ??= defineWalker();
  const options = { isPackage: true, ...(isWorkspace && { prefix: repo.dir, workspaces: [dir] }) };
  return [...new SyncWalker(tree, options).start().result].sort();
}
