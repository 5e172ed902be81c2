import { usageError } from '../../platform/errors.js';
import { ambientToken, githubApiUrl } from '../github-client.js';
import { firstSet, parseHost, refuseOddToken } from '../settings.js';
import { listGitHub } from './github.js';
import { listGitLab } from './gitlab.js';
import { type HostedRepo, type Server } from './hosted.js';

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

function serverOf(options: ForgeOptions, env: NodeJS.ProcessEnv): Omit<Account, 'owner'> {
  if (options.github === undefined) {
    const host = parseHost(firstSet(options.gitlabHost, env.GITLAB_HOST) ?? 'gitlab.com', '--gitlab-host');
    const api = `${host.origin}${host.pathname.replace(/(\/api\/v4)?\/*$/, '')}/api/v4`;
    return { kind: 'GitLab', api, token: firstSet(options.token, env.GITLAB_ACCESS_TOKEN, env.GITLAB_TOKEN) };
  }
  const host = parseHost(firstSet(options.githubHost, env.GH_HOST) ?? 'github.com', '--github-host');
  const api = githubApiUrl(host.href);
  return {
    kind: 'GitHub',
    api,
    token: firstSet(options.token, env.GITHUB_ACCESS_TOKEN, ambientToken(api, env)),
  };
}

export function accountOf(options: ForgeOptions, env: NodeJS.ProcessEnv): Account {
  const server = serverOf(options, env);
  const owner = (options.github ?? options.gitlab ?? '').replace(/^@|\/$/g, '');
  const shape = server.kind === 'GitHub' ? /^\w[\w.-]*$/ : /^\w[\w.-]*(\/\w[\w.-]*)*$/;
  if (!shape.test(owner)) {
    const flag = `--${server.kind.toLowerCase()}`;
    throw usageError(`${flag} takes a name, such as "acme"`, `The address of a server goes in ${flag}-host.`);
  }
  refuseOddToken(server.token);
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
