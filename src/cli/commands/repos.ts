import { Option } from 'commander';
import type { CommandDefinition } from '../command.js';
import { dryRunFlag, jsonFlag, spelling } from '../flags.js';
import { botCommand } from './bot.js';
import { initCommand } from './init.js';
import { branchFlags, changeFlags, cloneSizeFlags, yesFlag } from './repo-flags.js';

const clone: CommandDefinition = {
  usage: 'clone',
  summary: 'Fetch every listed repo that is missing',
  options: () => [
    new Option('--pinned', 'check out the commits that `lank pin` recorded, for CI'),
    ...cloneSizeFlags(),
    ...changeFlags(),
  ],
  examples: ['lank clone', 'lank clone --pinned --depth 1', 'lank clone -t ui --filter blob:none'],
  load: async () => (await import('../actions/clone.js')).clone,
};

const pull: CommandDefinition = {
  usage: 'pull',
  aliases: ['update'],
  summary: "Pull each repo's current branch, with rebase",
  options: () => [
    ...branchFlags('pull from this remote', 'first switch to this branch, where it exists'),
    new Option('--prefer-branch <name>', 'as --branch, but only from main or master'),
    new Option('-f, --force', 'first discard uncommitted changes, after a preview'),
    yesFlag(),
    new Option('--deps', 'do not pull: install with the package manager of each repo'),
    new Option('--link', 'do not pull: link the siblings'),
    spelling(new Option('--linkdep'), 'link'),
    new Option('--npm-client <client>', "the package manager for --deps (default: each repo's own)"),
    new Option('--skip-git').hideHelp(),
    ...changeFlags(),
  ],
  examples: ['lank pull', 'lank pull --remote upstream -j 8', 'lank pull --prefer-branch dev'],
  load: async () => (await import('../actions/pull.js')).pull,
};

const push: CommandDefinition = {
  usage: 'push',
  summary: "Push each repo's current branch",
  options: () => [
    ...branchFlags('push to this remote', 'push this branch instead, where it exists'),
    ...changeFlags(),
  ],
  examples: ['lank push', 'lank push --dry-run', 'lank push -m app,lib'],
  load: async () => (await import('../actions/branches.js')).push,
};

const checkout: CommandDefinition = {
  usage: 'checkout [branch]',
  summary: 'Switch to a branch in each repo that has it',
  options: () => [
    ...branchFlags('look for the branch on this remote', 'the branch, as a flag'),
    new Option('-c, --create', 'create it where it does not exist'),
    new Option('--skip-git', 'ask no remote: go by what was fetched before'),
    ...changeFlags(),
  ],
  examples: ['lank checkout main', 'lank checkout --branch fix/login --create -m app,lib'],
  load: async () => (await import('../actions/branches.js')).checkout,
};

const importRepo: CommandDefinition = {
  usage: 'import <path>',
  summary: 'Bring a repo into a monorepo with its whole history',
  options: () => [
    new Option('--dest <folder>', "the folder of packages to put it in (default: the monorepo's first)"),
    new Option('--flatten', 'make each merge one plain commit'),
    new Option('--preserve-commit').hideHelp(),
    new Option('--max-buffer <bytes>').hideHelp(),
    yesFlag(),
    dryRunFlag(),
    jsonFlag(),
  ],
  examples: ['lank import ../parser', 'lank import ../cli --dest tools --flatten --yes'],
  load: async () => (await import('../actions/import.js')).importRepo,
};

export const REPO_COMMANDS = [initCommand, clone, pull, push, checkout, importRepo, botCommand];
