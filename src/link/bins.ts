import { join, posix } from 'node:path';
import type { Project } from '../area/model.js';
import { recordOf } from '../platform/json.js';
import { relativePath } from '../platform/paths.js';
import { quoteWord } from '../platform/shell-words.js';
import type { Link, Placed } from './journal.js';
import { type Installed, isSame } from './observe.js';
import type { Site } from './sites.js';

const BIN = 'node_modules/.bin/';

/** A project's commands by name, with npm's rule that neither a name nor a file may point elsewhere. */
export function binsOf({ name, manifest: { bin } }: Project): Map<string, string> {
  const declared = typeof bin === 'string' ? { [name]: bin } : recordOf(bin);
  return new Map(
    Object.entries(declared).flatMap(([key, file]) => {
      const command = posix.basename(key.replace(/[\\:]/g, '/'));
      if (typeof file !== 'string' || /^\.*$/.test(command)) return [];
      return [[command, posix.join('/', file.replaceAll('\\', '/')).slice(1)] as const];
    }),
  );
}

/**
 * A script for node_modules/.bin that runs a sibling's file. A symlink would need the file to be executable,
 * and the file may not be built yet; changing its mode would also show in the sibling's `git status`.
 */
function shimText(fromBinFolder: string): string {
  return `#!/bin/sh
# Written by lank link; lank unlink removes it.
file=$(dirname "$0")/${quoteWord(fromBinFolder)}
[ -f "$file" ] || { echo "lank: $file does not exist. Build that project first." >&2; exit 127; }
line=$(head -n 1 "$file" | tr -d '\\000\\r')
case $line in
  '#!'*) set -f; exec \${line#??} "$file" "$@" ;;
esac
case $file in
  *.js | *.cjs | *.mjs) exec node "$file" "$@" ;;
esac
exec "$file" "$@"
`;
}

/** The entries of node_modules/.bin for a sibling that is linked at node_modules/`key`. Other packages' stay. */
export function binLinks(
  site: Site,
  installed: Installed,
  key: string,
  sibling: Project,
  { isDeclared, isCopied }: { isDeclared: boolean; isCopied: boolean },
): [string, Link][] {
  const bins = binsOf(sibling);
  const home = isCopied ? join(site.dir, 'node_modules', key) : sibling.dir;
  const recorded = installed.journal?.links ?? {};
  const belongsToSibling = (path: string) => {
    const entry = installed.at(path);
    const link = recorded[path];
    if (link && (entry.kind === 'nothing' || isSame(entry, link.placed)))
      return link.sibling === sibling.name;
    // npm and Yarn link to `../name/…`. pnpm's script has such a path too, beside others for NODE_PATH.
    const text = 'text' in entry ? entry.text.replace(/^.*NODE_PATH.*$/gm, '') : '';
    return text.includes(`../${key}/`) || text.includes(`/node_modules/${key}/`);
  };

  const paths = [...bins.keys(), ...installed.commands()].map((command) => BIN + command);
  return [...new Set([...paths, ...Object.keys(recorded).filter((path) => path.startsWith(BIN))])].flatMap(
    (path) => {
      const file = bins.get(path.slice(BIN.length));
      const isFree = file !== undefined && isDeclared && installed.at(path).kind === 'nothing';
      if (!isFree && !belongsToSibling(path)) return [];
      // A command that only the installed version had would be left dangling.
      const placed: Placed =
        file === undefined
          ? { kind: 'nothing' }
          : { kind: 'shim', text: shimText(relativePath(join(site.dir, BIN), join(home, file))) };
      return [[path, { sibling: sibling.name, placed }]];
    },
  );
}
