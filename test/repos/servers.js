import { existsSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';

/** A loopback server. `answer` returns `[status, body, headers]`; what is in `queue` is sent first. */
async function serve(answer) {
  const state = { requests: [], queue: [] };
  const server = createServer((request, response) => {
    const url = new URL(request.url, state.origin);
    state.requests.push({ url, headers: request.headers });
    const [status, body, headers] = state.queue.shift() ?? answer(url, request.headers, state);
    const isRaw = typeof body === 'string' || Buffer.isBuffer(body);
    response.writeHead(status, { 'content-type': isRaw ? 'text/plain' : 'application/json', ...headers });
    response.end(isRaw ? body : JSON.stringify(body));
  });
  await new Promise((done) => server.listen(0, '127.0.0.1', done));
  state.origin = `http://127.0.0.1:${server.address().port}`;
  state.stop = () => new Promise((done) => server.close(done).closeAllConnections());
  onTestFinished(state.stop);
  return state;
}

/** Both servers give at most 100 items a page, and name the other pages in a Link header. */
function page(items, url, usualSize) {
  const size = Math.min(100, Number(url.searchParams.get('per_page') ?? usualSize));
  const number = Number(url.searchParams.get('page') ?? 1);
  const last = Math.ceil(items.length / size);
  const links = Object.entries({ prev: number - 1, next: number + 1, first: 1, last })
    .filter(([, target]) => target >= 1 && target <= last)
    .map(([rel, target]) => {
      const link = new URL(url);
      link.searchParams.set('page', target);
      return `<${link}>; rel="${rel}"`;
    });
  return [200, items.slice((number - 1) * size, number * size), { link: links.join(', ') }];
}

/** Git's plain-files protocol over a folder of bare repos, behind a password. */
function gitFiles(folder, password, url, headers) {
  const given = Buffer.from(headers.authorization?.slice('Basic '.length) ?? '', 'base64').toString();
  if (given.split(':')[1] !== password) return [401, '', { 'www-authenticate': 'Basic realm="git"' }];
  const path = join(folder, url.pathname);
  return existsSync(path) ? [200, readFileSync(path)] : [404, ''];
}

export const startGitServer = (folder, password) =>
  serve((url, headers) => gitFiles(folder, password, url, headers));

/** GitHub Enterprise Server's REST API, as docs.github.com/rest describes it. The token belongs to the user `me`. */
export function startGitHub({ orgs = {}, users = {}, token = 'secret-token', remotes }) {
  return serve((url, headers, { origin }) => {
    if (!url.pathname.startsWith('/api/v3/')) return gitFiles(remotes, token, url, headers);
    const given = headers.authorization?.replace(/^(token|bearer) /i, '');
    if (given !== undefined && given !== token) return [401, { message: 'Bad credentials' }];
    const [kind, owner, tail] = url.pathname.split('/').slice(3);
    if (kind === 'user' && !given) return [401, { message: 'Requires authentication' }];
    if (kind === 'user' && owner === undefined) return [200, { login: 'Me' }];
    const repos = kind === 'user' ? users.me : tail === 'repos' && { orgs, users }[kind]?.[owner];
    if (!repos) return [404, { message: 'Not Found' }];
    const visible = repos.filter((repo) => !repo.private || (given && kind !== 'users'));
    const whole = visible.map((repo) => ({
      archived: false,
      fork: false,
      ssh_url: `${remotes}/${repo.name}.git`,
      clone_url: `${origin}/${repo.name}.git`,
      ...repo,
    }));
    return page(whole, url, 30);
  });
}

/** GitLab's REST API, as docs.gitlab.com/api describes it. A project's `sharedWith` names a group that it is not in. */
export function startGitLab({ projects, users = [], token = 'secret-token', remotes }) {
  return serve((url, headers, { origin }) => {
    const given = headers['private-token'] ?? headers.authorization?.replace('Bearer ', '');
    if (given !== undefined && given !== token) return [401, { message: '401 Unauthorized' }];
    const [, kind, id] = /^\/api\/v4\/(groups|users)\/([^/]+)\/projects$/.exec(url.pathname) ?? [];
    if (!kind) return [404, { error: '404 Not Found' }];
    const owner = decodeURIComponent(id);
    const below = projects.filter(({ path }) => path.startsWith(`${owner}/`));
    if (below.length === 0 || users.includes(owner) !== (kind === 'users'))
      return [404, { message: `404 ${kind === 'users' ? 'User' : 'Group'} Not Found` }];
    const isDeep = url.searchParams.get('include_subgroups') === 'true';
    const listed = [
      ...below.filter(({ path }) => isDeep || !path.slice(owner.length + 1).includes('/')),
      ...projects.filter(
        ({ sharedWith }) => sharedWith === owner && url.searchParams.get('with_shared') !== 'false',
      ),
    ].map(({ path, sharedWith, ...rest }) => ({
      path_with_namespace: path,
      archived: false,
      ssh_url_to_repo: `${remotes}/${path}.git`,
      http_url_to_repo: `${origin}/${path}.git`,
      ...rest,
    }));
    return page(listed, url, 20);
  });
}
