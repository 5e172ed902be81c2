import { Option } from 'commander';
import type { CommandDefinition } from '../command.js';
import { changeFlags, yesFlag } from './repo-flags.js';

export const gitCleanFlag = () =>
  new Option('--git', 'discard uncommitted changes and untracked files instead, after a preview');

export const gitCleanCommand: CommandDefinition = {
  usage: 'clean',
  summary: 'Discard uncommitted changes and untracked files',
  options: () => [gitCleanFlag().makeOptionMandatory(), yesFlag(), ...changeFlags()],
  examples: ['lank clean --git', 'lank clean --git --dry-run'],
  load: async () => (await import('../actions/clean-git.js')).cleanGit,
};
