import { Octokit } from '@octokit/core';
import { retry } from '@octokit/plugin-retry';
import { throttling } from '@octokit/plugin-throttling';
import { ownVersion } from '../platform/own-package.js';

export interface GitHubAccess {
  /** `github.com`, an Enterprise host with or without `https://`, or the whole address of an API. */
  host?: string | undefined;
  token?: string | undefined;
  /** Told when a rate limit makes a request wait. */
  onWait?: (seconds: number) => void;
}

/** A rate limit that lasts longer, or that strikes one request more often, is an error and not a wait. */
export const RATE_LIMIT_PATIENCE = { seconds: 120, times: 3 };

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
