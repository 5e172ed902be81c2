import { Option } from 'commander';
import type { CommandDefinition } from '../command.js';
import { dryRunFlag, orderFlags, selectionFlags } from '../flags.js';

export const execCommand: CommandDefinition = {
  usage: 'exec [command...]',
  summary: 'Run a command in each project, dependencies first',
  options: () => [
    new Option('--no-shell', 'pass every word literally'),
    dryRunFlag(),
    ...orderFlags(),
    ...selectionFlags(),
  ],
  examples: [
    'lank exec -- git status',
    "lank exec -t ui -- 'rm -rf dist && npm run build'",
    'lank exec -s -- npm install',
    'lank exec -u -- npm run watch',
  ],
  load: async () => (await import('../actions/exec.js')).exec,
};

export const runCommand: CommandDefinition = {
  usage: 'run [script] [args...]',
  summary: 'Run a script or a lankfile task in each project that has it; with no name, list them',
  options: () => [
    new Option('--npm-client <client>', "the package manager to run it with (default: each repo's own)"),
    dryRunFlag(),
    ...orderFlags(),
    ...selectionFlags(),
  ],
  examples: [
    'lank run',
    'lank run build',
    'lank run test --no-bail -- --grep parser',
    'lank run dev --parallel',
  ],
  load: async () => (await import('../actions/run.js')).run,
};
