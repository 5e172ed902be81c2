import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { LankError } from '../platform/errors.js';
import { entryAt, isFile } from '../platform/files.js';

const OPERATIONS = [
  ['rebase-apply/applying', 'am'],
  ['rebase-merge', 'rebase'],
  ['rebase-apply', 'rebase'],
  ['MERGE_HEAD', 'merge'],
  ['CHERRY_PICK_HEAD', 'cherry-pick'],
  ['REVERT_HEAD', 'revert'],
  ['sequencer', 'cherry-pick'],
  ['BISECT_LOG', 'bisect'],
] as const;
export type GitOperation = (typeof OPERATIONS)[number][1];

function follow(folder: string, file: string): string | undefined {
  const path = join(folder, file);
  return isFile(path)
    ? resolve(folder, readFileSync(path, 'utf8').replace(/^gitdir: |\r?\n$/g, ''))
    : undefined;
}

/** In a worktree or a submodule, `.git` is a file that names the folder. */
const gitFolderOf = (top: string) => follow(top, '.git') ?? join(top, '.git');

/** The folder of the refs and objects, which the worktrees of a repository share. */
export function sharedFolderOf(top: string): string {
  const own = gitFolderOf(top);
  return follow(own, 'commondir') ?? own;
}

/** What a checkout is in the middle of. No git command reports this to a program. */
export function operationIn(top: string): GitOperation | undefined {
  const folder = gitFolderOf(top);
  return OPERATIONS.find(([path]) => entryAt(join(folder, path)))?.[1];
}

export function busyError(operation: GitOperation): LankError {
  const undo = operation === 'bisect' ? 'git bisect reset' : `git ${operation} --abort`;
  return new LankError('E_REPO_BUSY', `the repo is in the middle of git ${operation}`, {
    hint: `Finish that, or undo it with \`${undo}\`.`,
  });
}
