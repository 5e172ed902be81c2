import { Octokit } from '@octokit/core';
import { retry } from '@octokit/plugin-retry';
import { throttling } from '@octokit/plugin-throttling';
import { ownVersion } from '../platform/own-package.js';
import { RATE_LIMIT_PATIENCE } from './refusal.js';
import { firstSet } from './settings.js';

export interface GitHubAccess {
  /** `github.com`, an Enterprise host with or without `https://`, or the whole address of an API. */
  host?: string | undefined;
  token?: string | undefined;
  /** Told when a rate limit makes a request wait. */
  onWait?: (seconds: number) => void;
}

export function githubApiUrl(host = 'github.com'): string {
  const { origin, hostname, pathname } = new URL(host.includes('://') ? host : `https://${host}`);
  if (pathname !== '/') return origin + pathname.replace(/\/+$/, '');
  // GitHub's own cloud has a host for its API, and Enterprise Server has a path.
  const cloud = /^(?:api\.|www\.)?(github\.com|[^.]+\.ghe\.com)$/.exec(hostname)?.[1];
  return cloud === undefined ? `${origin}/api/v3` : `https://api.${cloud}`;
}

/** An Octokit that retries server errors and waits out short rate limits. The token travels in a header only. */
export function createGitHubClient({ host, token, onWait }: GitHubAccess): Octokit {
  const onLimit = (seconds: number, _request: unknown, _client: unknown, earlierWaits: number) => {
    const waits = seconds <= RATE_LIMIT_PATIENCE.seconds && earlierWaits < RATE_LIMIT_PATIENCE.times;
    if (waits) onWait?.(seconds);
    return waits;
  };
  return new (Octokit.plugin(retry, throttling))({
    baseUrl: githubApiUrl(host),
    auth: token,
    userAgent: `nx-lank/${ownVersion()}`,
    throttle: { onRateLimit: onLimit, onSecondaryRateLimit: onLimit },
    // 429 is the throttling plugin's to judge: a retry here would go on asking while the limit lasts.
    retry: { doNotRetry: [400, 401, 403, 404, 409, 410, 422, 429, 451] },
  });
}

/** The token that `gh` would take for an API. That of GitHub's own cloud is shown to no other server. */
export function ambientToken(api: string, env: NodeJS.ProcessEnv): string | undefined {
  const isCloud = /^https:\/\/api\.(github\.com|[^./]+\.ghe\.com)$/.test(api);
  return isCloud
    ? firstSet(env.GH_TOKEN, env.GITHUB_TOKEN)
    : firstSet(env.GH_ENTERPRISE_TOKEN, env.GITHUB_ENTERPRISE_TOKEN);
}
