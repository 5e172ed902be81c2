import { Option } from 'commander';
import type { CommandDefinition } from '../command.js';
import { dryRunFlag, jsonFlag, listFlag } from '../flags.js';

const MONOREPO = ['monorepo', 'independent', 'exact', 'packages'];

/** The flags of the forms of `lank init` that work on what is in the folder. */
export const initHereFlags = () => [
  new Option('--area', 'write a .lankrc.json, whatever the folder holds').conflicts(MONOREPO),
  listFlag('--repos <names>', 'the repos to list in it (default: the checkouts inside or beside)').conflicts(
    MONOREPO,
  ),
  new Option('--monorepo', 'write a lerna.json, whatever the folder holds'),
  new Option('-i, --independent', 'give each package of the monorepo a version of its own'),
  new Option('--exact', 'depend on exact versions of nx-lank and of siblings, now and later'),
  listFlag('--packages <globs>', "the monorepo's package folders (default: packages/*)"),
  new Option('-y, --yes', 'take the suggested repos without asking'),
];

export const initHereCommand: CommandDefinition = {
  usage: 'init',
  summary: 'Set up an area or a lerna-style monorepo, or upgrade an old one',
  options: () => [...initHereFlags(), dryRunFlag(), jsonFlag()],
  examples: ['lank init', 'lank init --repos app,lib', 'lank init --independent --exact'],
  load: async () => (await import('../actions/init-here.js')).initHere,
};
