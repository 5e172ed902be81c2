import { Option } from 'commander';
import type { CommandDefinition } from '../command.js';
import { concurrencyFlags, dryRunFlag, jsonFlag } from '../flags.js';
import { cloneSizeFlags, spodrFlags } from './repo-flags.js';

export const initCommand: CommandDefinition = {
  usage: 'init',
  summary: 'List the repos of a GitHub or GitLab account, and clone them',
  options: () => [
    new Option('--github <owner>', 'an organisation or a user').conflicts(['gitlab', 'gitlabHost']),
    new Option('--gitlab <group>', 'a group with its subgroups, or a user').conflicts('githubHost'),
    new Option('--github-host <host>', 'a GitHub Enterprise server (default: GH_HOST, or github.com)'),
    new Option('--gitlab-host <host>', 'your own GitLab (default: GITLAB_HOST, or gitlab.com)'),
    new Option('--token <token>', 'for private repos (default: GITHUB_ACCESS_TOKEN or GITLAB_ACCESS_TOKEN)'),
    new Option('--https', 'use https addresses in place of ssh'),
    new Option('--archived', 'include archived repos'),
    new Option('--forks', 'include forks'),
    new Option('--no-clone', 'only write the .lankrc'),
    new Option('-f, --force').hideHelp(),
    ...cloneSizeFlags(),
    dryRunFlag(),
    jsonFlag(),
    ...concurrencyFlags(),
    ...spodrFlags(),
  ],
  examples: [
    'lank init --github acme',
    'lank init --github acme --https --filter blob:none',
    'lank init --gitlab acme/web --gitlab-host git.example.com',
  ],
  load: async () => (await import('../actions/init-forge.js')).initFromForge,
};
