import { Command } from 'commander';
import { ownVersion } from '../platform/own-package.js';
import { findOption } from './arguments.js';
import { buildCommand, type CommandDefinition } from './command.js';
import { affectedCommand, pinCommand } from './commands/affected.js';
import { completionCommand } from './commands/completion.js';
import { createCommand } from './commands/create.js';
import { execCommand, runCommand } from './commands/exec.js';
import { INSTALL_COMMANDS } from './commands/install.js';
import { linkCommand, unlinkCommand } from './commands/link.js';
import { lsCommand } from './commands/ls.js';
import { changedCommand, diffCommand, publishCommand, versionCommand } from './commands/release.js';
import { REPO_COMMANDS } from './commands/repos.js';
import { STATUS_COMMANDS } from './commands/status.js';
import { watchCommand } from './commands/watch.js';

const GROUPS: Record<string, readonly CommandDefinition[]> = {
  Look: [lsCommand, ...STATUS_COMMANDS, changedCommand, diffCommand],
  Link: [linkCommand, unlinkCommand],
  Run: [execCommand, runCommand, affectedCommand, watchCommand, pinCommand],
  Install: INSTALL_COMMANDS,
  Release: [versionCommand, publishCommand],
  Repos: [createCommand, ...REPO_COMMANDS],
  Shell: [completionCommand],
};

/** Declaring every command's flags shows in a short run, so a line that starts with a command gets only that one. */
function groupsFor(firstWord: string | undefined): typeof GROUPS {
  const named = Object.values(GROUPS)
    .flat()
    .find(({ usage }) => usage.split(' ')[0] === firstWord);
  // Completion offers the flags of the others.
  return named && named !== completionCommand ? { Commands: [named] } : GROUPS;
}

export function createProgram(setStatus: (status: number) => void, firstWord?: string): Command {
  const version = ownVersion();
  const program = new Command('lank')
    .description('Work on JavaScript projects in several git repositories as one.')
    .version(version, '-v')
    .version(version, '-V, --version')
    .enablePositionalOptions()
    .exitOverride()
    .configureOutput({ outputError: () => undefined })
    .addHelpText(
      'after',
      '\nExamples:\n  lank link\n  lank run test\n  lank exec -- git status\n  lank exec --help',
    );
  // lerna's spelling.
  findOption(program, '-v')?.hideHelp();
  for (const [group, definitions] of Object.entries(groupsFor(firstWord))) {
    for (const definition of definitions) buildCommand(program, definition, setStatus).helpGroup(`${group}:`);
  }
  return program;
}
