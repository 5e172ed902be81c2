import { Command } from 'commander';
import { ownVersion } from '../platform/version.js';
import { buildCommand, type CommandDefinition } from './command.js';
import { affectedCommand, pinCommand } from './commands/affected.js';
import { createCommand } from './commands/create.js';
import { execCommand, runCommand } from './commands/exec.js';
import { initHereCommand } from './commands/init-here.js';
import { linkCommand, unlinkCommand } from './commands/link.js';
import { lsCommand } from './commands/ls.js';

const GROUPS: Record<string, readonly CommandDefinition[]> = {
  Look: [lsCommand],
  Link: [linkCommand, unlinkCommand],
  Run: [execCommand, runCommand, affectedCommand, pinCommand],
  Repos: [initHereCommand, createCommand],
};

export function createProgram(setStatus: (status: number) => void): Command {
  const program = new Command('lank')
    .description('Work on JavaScript projects in several git repositories as one.')
    .version(ownVersion(), '-V, --version')
    .enablePositionalOptions()
    .exitOverride()
    .configureOutput({ outputError: () => undefined })
    .addHelpText(
      'after',
      '\nExamples:\n  lank link\n  lank run test\n  lank exec -- git status\n  lank exec --help',
    );
  for (const [group, definitions] of Object.entries(GROUPS)) {
    for (const definition of definitions) buildCommand(program, definition, setStatus).helpGroup(`${group}:`);
  }
  return program;
}
