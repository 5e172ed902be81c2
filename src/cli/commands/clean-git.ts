import { Option } from 'commander';
import type { CommandDefinition } from '../command.js';
import { concurrencyFlags, dryRunFlag, jsonFlag, selectionFlags } from '../flags.js';
import { spodrFlags, yesFlag } from './repo-flags.js';

/** What spodr's form adds to the flags of `lank clean`. */
export function gitCleanFlags(): Option[] {
  const git = new Option('--git', 'discard uncommitted changes and untracked files, after a preview');
  return [git, ...concurrencyFlags(), ...spodrFlags()];
}

export const gitCleanCommand: CommandDefinition = {
  usage: 'clean',
  summary: 'Discard uncommitted changes and untracked files',
  options: () => [
    ...gitCleanFlags().map((option) => option.makeOptionMandatory(option.long === '--git')),
    yesFlag(),
    dryRunFlag(),
    jsonFlag(),
    ...selectionFlags(),
  ],
  examples: ['lank clean --git', 'lank clean --git --dry-run'],
  load: async () => (await import('../actions/clean-git.js')).cleanGit,
};
