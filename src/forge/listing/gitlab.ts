import { setTimeout as sleep } from 'node:timers/promises';
import { errorMessage } from '../../platform/errors.js';
import { isRecord, recordOf } from '../../platform/json.js';
import { RATE_LIMIT_PATIENCE } from '../github-client.js';
import {
  checkedRepo,
  type HostedRepo,
  type Page,
  readPages,
  type Refusal,
  refusalError,
  REQUEST_TIMEOUT_MS,
  type Server,
} from './hosted.js';

function parseBody(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

async function ask({ token }: Server, url: string): Promise<Page | Refusal> {
  try {
    const response = await fetch(url, {
      // Not PRIVATE-TOKEN, which fetch would pass on when it is redirected to another host.
      headers: token === undefined ? {} : { authorization: `Bearer ${token}` },
      signal: AbortSignal.timeout(REQUEST_TIMEOUT_MS),
    });
    const { ok, status, statusText, headers } = response;
    const data = parseBody(await response.text());
    if (ok) return { data, link: headers.get('link') ?? undefined };
    const { message, error_description, error } = recordOf(data);
    const said = [message, error_description, error].find((text) => typeof text === 'string');
    const wait = status === 429 ? Number(headers.get('retry-after')) || 60 : undefined;
    return { status, message: said ?? statusText, wait };
  } catch (error) {
    return { status: undefined, message: errorMessage(recordOf(error).cause ?? error) };
  }
}

/** Every project of a group and its subgroups, or of a user, that the token may see. */
export async function listGitLab(server: Server, owner: string): Promise<HostedRepo[]> {
  const get = async (url: string, isFirst: boolean) => {
    for (let tries = 1; ; tries++) {
      const answer = await ask(server, url);
      if ('data' in answer) return answer;
      if (answer.status === 404 && isFirst) return undefined;
      const seconds = answer.wait ?? ((answer.status ?? 0) >= 500 ? tries ** 2 : Infinity);
      if (seconds > RATE_LIMIT_PATIENCE.seconds || tries > RATE_LIMIT_PATIENCE.times)
        throw refusalError(server, owner, answer);
      if (answer.wait !== undefined) server.onWait(seconds);
      await sleep(seconds * 1000);
    }
  };
  // Oldest first, so that a project which is made meanwhile shifts no page.
  const projects = `${encodeURIComponent(owner)}/projects?order_by=id&sort=asc&per_page=100`;
  const items =
    (await readPages(server, `/groups/${projects}&include_subgroups=true&with_shared=false`, get)) ??
    (await readPages(server, `/users/${projects}`, get));
  if (!items) throw refusalError(server, owner, { status: 404, message: 'no such group or user' });

  const depth = owner.split('/').length;
  return items
    .map(recordOf)
    .filter(({ repository_access_level: access }) => access !== 'disabled')
    .map(({ path_with_namespace: path, ssh_url_to_repo, http_url_to_repo, archived, forked_from_project }) =>
      checkedRepo(server, {
        path: typeof path === 'string' ? path.split('/').slice(depth).join('/') : path,
        sshUrl: ssh_url_to_repo,
        httpsUrl: http_url_to_repo,
        isArchived: archived,
        isFork: isRecord(forked_from_project),
      }),
    );
}
