import { setTimeout as sleep } from 'node:timers/promises';
import { errorMessage } from '../../platform/errors.js';
import { recordOf } from '../../platform/json.js';
import { type Forge, type ForgeAccess, forgeError, requestSignal } from './forge.js';

const TRIES = 4;
const LONGEST_WAIT_SECONDS = 120;

interface Answer {
  /** Undefined where the request did not reach the server. */
  status?: number;
  body: Record<string, unknown>;
  retryAfter?: number;
}

async function askOnce(access: ForgeAccess, route: string, content: object | undefined): Promise<Answer> {
  try {
    const response = await fetch(`${access.api}/projects/${encodeURIComponent(access.path)}${route}`, {
      ...(content && { method: 'POST', body: JSON.stringify(content) }),
      // Not PRIVATE-TOKEN, which fetch would pass on when it is redirected to another host.
      headers: { authorization: `Bearer ${access.token}`, 'content-type': 'application/json' },
      signal: requestSignal(access),
    });
    const { status, statusText, headers } = response;
    const body = recordOf(await response.json().catch(() => ({ message: statusText })));
    return { status, body, retryAfter: Number(headers.get('retry-after') ?? NaN) };
  } catch (error) {
    return { body: { message: errorMessage(recordOf(error).cause ?? error) } };
  }
}

/** A POST may be repeated too, because GitLab answers a second one for the same tag with 409. */
async function ask(access: ForgeAccess, route: string, content?: object): Promise<Answer> {
  for (let tries = 1; ; tries++) {
    const answer = await askOnce(access, route, content);
    const { status = 500, retryAfter = NaN } = answer;
    const seconds = Number.isNaN(retryAfter) ? tries ** 2 : retryAfter;
    if ((status < 500 && status !== 429) || tries === TRIES || seconds > LONGEST_WAIT_SECONDS) return answer;
    if (status === 429) access.onWait?.(seconds);
    await sleep(seconds * 1000, undefined, { signal: access.signal });
  }
}

export function openGitLab(access: ForgeAccess): Forge {
  const failure = ({ status, body }: Answer) => {
    const said = body.message ?? body.error_description ?? body.error ?? 'Its answer is not that of GitLab.';
    return forgeError(access, status, typeof said === 'string' ? said : JSON.stringify(said));
  };
  return {
    async check() {
      const answer = await ask(access, '');
      if (answer.status !== 200 || answer.body.id === undefined) throw failure(answer);
    },
    // GitLab has no mark for a prerelease. With no `ref` it refuses a tag that it lacks.
    async create({ tag, notes }) {
      const answer = await ask(access, '/releases', { tag_name: tag, name: tag, description: notes });
      if (answer.status === 201) return 'created';
      if (answer.status === 409) return 'already-there';
      throw failure(answer);
    },
  };
}
