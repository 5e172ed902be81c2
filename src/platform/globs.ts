import { createRequire } from 'node:module';
import type picomatch from 'picomatch';

const require = createRequire(import.meta.url);

export function isGlob(pattern: string): boolean {
  return /[*?[\]{}()!]/.test(pattern);
}

/** Tests forward-slash paths or names against any of the globs. Dot files are not special. */
export function globMatcher(globs: readonly string[]): (path: string) => boolean {
  if (!globs.some(isGlob)) return (path) => globs.includes(path);
  const matches = (require('picomatch') as typeof picomatch)([...globs], { dot: true });
  return (path) => matches(path);
}

/** Absolute paths of the matches, never from inside a node_modules. */
export function findByGlob(cwd: string, globs: readonly string[], kind: 'files' | 'folders'): string[] {
  const fastGlob = require('fast-glob') as typeof import('fast-glob');
  return globs.flatMap((glob) => {
    // fast-glob tests its ignore list against the path as the glob spells it, so start above the dots.
    const climb = /^(\.\.\/)*/.exec(glob)?.[0] ?? '';
    return fastGlob.sync(glob.slice(climb.length) || '.', {
      cwd: `${cwd}/${climb}`,
      absolute: true,
      onlyFiles: kind === 'files',
      onlyDirectories: kind === 'folders',
      // A fixed depth cannot loop; `**` through symlinks can.
      followSymbolicLinks: !glob.includes('**'),
      ignore: ['**/node_modules/**', '**/bower_components/**'],
      suppressErrors: true,
    });
  });
}
