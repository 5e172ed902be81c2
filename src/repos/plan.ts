import type { GitRunner } from './git-runner.js';
import type { Member } from './members.js';

/** How the work on one repo ended, short of a failure. */
export interface Done {
  result: 'changed' | 'unchanged' | 'skipped';
  note: string;
}

/** What is left to do in one repo. */
export interface Pending {
  /** The words of a dry run. */
  does: string;
  apply: (git: GitRunner) => Promise<Done>;
}

/** Looks at one repo, with no network, and says what to do there. */
export type Operation = (member: Member) => Promise<Done | Pending>;

export const changed = (note: string): Done => ({ result: 'changed', note });
export const unchanged = (note: string): Done => ({ result: 'unchanged', note });
export const skipped = (note: string): Done => ({ result: 'skipped', note });

export function carryOut(plan: Done | Pending, git: GitRunner): Promise<Done> {
  return 'apply' in plan ? plan.apply(git) : Promise.resolve(plan);
}
