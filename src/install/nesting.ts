import type { Area } from '../area/model.js';

/** The repos that are being installed above this process, one folder a line. */
const INSTALLING = 'LANK_INSTALLING';

const above = () => process.env[INSTALLING]?.split('\n') ?? [];

export const NESTED_NOTE = 'lank: skipped, because an install of this area is what started this command.';

export function nestingMark({ repos }: Area): NodeJS.ProcessEnv {
  return { [INSTALLING]: [...above(), ...repos.map(({ dir }) => dir)].join('\n') };
}

/** Whether a script of an install started this process, so that installing again would never end. */
export function isNested({ repos }: Area): boolean {
  return repos.some(({ dir }) => above().includes(dir));
}

/** The folders of the repos that this process is installing in. */
export const heldRepos = new Set<string>();

/** Whether this process, or one above it, is installing anywhere. */
export const isInstalling = () => heldRepos.size > 0 || above().length > 0;
