import { usageError } from '../../platform/errors.js';
import { githubApiUrl } from '../github-client.js';
import { listGitHub } from './github.js';
import { listGitLab } from './gitlab.js';
import { type HostedRepo, parseHost, type Server } from './hosted.js';

export interface ForgeOptions {
  github?: string | undefined;
  gitlab?: string | undefined;
  githubHost?: string | undefined;
  gitlabHost?: string | undefined;
  token?: string | undefined;
}

/** Whose repos to list, and where. */
export interface Account extends Omit<Server, 'onWait'> {
  owner: string;
}

const firstSet = (...values: (string | undefined)[]) => values.map((value) => value?.trim()).find(Boolean);

function serverOf(options: ForgeOptions, env: NodeJS.ProcessEnv): Omit<Account, 'owner'> {
  if (options.github === undefined) {
    const host = parseHost(firstSet(options.gitlabHost, env.GITLAB_HOST) ?? 'gitlab.com', '--gitlab-host');
    const api = `${host.origin}${host.pathname.replace(/(\/api\/v4)?\/*$/, '')}/api/v4`;
    return { kind: 'GitLab', api, token: firstSet(options.token, env.GITLAB_ACCESS_TOKEN, env.GITLAB_TOKEN) };
  }
  const host = parseHost(firstSet(options.githubHost, env.GH_HOST) ?? 'github.com', '--github-host');
  const api = githubApiUrl(host.href);
  // As with gh, the token of github.com is not shown to another server.
  const ambient = api === githubApiUrl() ? [env.GH_TOKEN, env.GITHUB_TOKEN] : [env.GH_ENTERPRISE_TOKEN];
  return { kind: 'GitHub', api, token: firstSet(options.token, env.GITHUB_ACCESS_TOKEN, ...ambient) };
}

export function accountOf(options: ForgeOptions, env: NodeJS.ProcessEnv): Account {
  const server = serverOf(options, env);
  const owner = (options.github ?? options.gitlab ?? '').replace(/^@|\/$/g, '');
  const shape = server.kind === 'GitHub' ? /^\w[\w.-]*$/ : /^\w[\w.-]*(\/\w[\w.-]*)*$/;
  if (!shape.test(owner)) {
    const flag = `--${server.kind.toLowerCase()}`;
    throw usageError(`${flag} takes a name, such as "acme"`, `The address of a server goes in ${flag}-host.`);
  }
  // fetch would quote such a token in its own error.
  if (/[^!-~]/.test(server.token ?? ''))
    throw usageError('the token has a space or a character that no token has', 'Copy it again.');
  return { ...server, owner };
}

/** Every repo of an account, by name. */
export async function listRepos(account: Account, onWait: Server['onWait']): Promise<HostedRepo[]> {
  const repos = await (account.kind === 'GitHub' ? listGitHub : listGitLab)(
    { ...account, onWait },
    account.owner,
  );
  return [...new Map(repos.map((repo) => [repo.path, repo])).values()].sort((a, b) =>
    a.path < b.path ? -1 : 1,
  );
}

/** How git signs in to the account's server over https. */
export function credentialOf({ kind, api, token }: Account) {
  if (token === undefined) return undefined;
  const origin = new URL(api).origin.replace(/\/\/api\.(?=github\.com$|[^.]+\.ghe\.com$)/, '//');
  return { origin, user: kind === 'GitHub' ? 'x-access-token' : 'oauth2', token };
}
