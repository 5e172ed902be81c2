import { createServer } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished } from 'vitest';
import { BareRepo } from './bare-repo.js';
import { operation } from './openapi.js';
import { ROUTES } from './routes.js';

export const TOKEN = 'secret-token';
const CREDENTIALS = [`token ${TOKEN}`, `Basic ${btoa('me:secret-password')}`];
const OPERATIONS = Object.entries(ROUTES).map(([name, handle]) => ({ ...operation(name), handle }));

/** GitHub on the loopback, over bare repos. A test fails if a request or an answer breaks the API's description. */
export async function startGitHub(folder) {
  const faults = [];
  const breaches = [];
  let open = 0;
  const github = {
    prefix: '/api/v3',
    repos: new Map(),
    /** Each as `{ line, url, headers }`, where `line` is like `POST /repos/acme/app/pulls`. */
    requests: [],
    mostAtOnce: 0,
    writes: () => github.requests.map(({ line }) => line).filter((line) => !line.startsWith('GET')),

    addRepo(name, files, defaultBranch = 'main') {
      const repo = new BareRepo(join(folder, `${name}.git`), name, defaultBranch);
      if (files) repo.commit(defaultBranch, files);
      github.repos.set(name, repo);
      return repo;
    },

    /**
     * Hands the next requests that match to a function, with one that does the usual work. It returns an
     * answer, `'drop'` to close the connection, `'cut'` to close it within the body, or nothing to go on as usual.
     */
    on(pattern, act, times = 1) {
      faults.push({ pattern, act, times });
    },
    recover: () => faults.splice(0),
  };

  async function serve(request, response) {
    const { method, headers } = request;
    const url = new URL(request.url, github.origin);
    const line = `${method} ${url.pathname.slice(github.prefix.length)}`;
    const sent = await text(request);
    github.requests.push({ line, url, headers });
    const found = url.pathname.startsWith(`${github.prefix}/`) && OPERATIONS.find(({ match }) => match(line));
    if (!found) throw new Error(`${method} ${url.pathname} is no operation of the API`);
    const [query, body] = [Object.fromEntries(url.searchParams), sent ? JSON.parse(sent) : undefined];
    found.checkRequest(query, body);

    const { owner, repo: name, ...inPath } = found.match(line);
    const repo = github.repos.get(`${owner}/${name}`.toLowerCase());
    const usual = () => {
      if (headers.authorization ? !CREDENTIALS.includes(headers.authorization) : method !== 'GET')
        return [401, { message: 'Bad credentials' }];
      return repo ? found.handle(repo, { ...inPath, ...query, ...body }) : [404, { message: 'Not Found' }];
    };
    const fault = faults.find((other) => other.pattern.test(line) && other.times-- > 0);
    const answer = (await fault?.act(usual)) ?? usual();
    if (answer === 'drop') return request.socket.destroy();
    const [status, fields, more] = answer === 'cut' ? usual() : answer;
    const json = JSON.stringify(found.answer(status, fields));
    response.writeHead(status, { 'content-type': 'application/json; charset=utf-8', ...more });
    if (answer === 'cut') response.write(json.slice(0, 10), () => request.socket.destroy());
    else response.end(json);
  }

  const server = createServer((request, response) => {
    github.mostAtOnce = Math.max(github.mostAtOnce, ++open);
    serve(request, response)
      .catch((error) => {
        breaches.push(error.stack);
        response.writeHead(400).end();
      })
      .finally(() => open--);
  });
  await new Promise((done) => server.listen(0, '127.0.0.1', done));
  github.origin = `http://127.0.0.1:${server.address().port}`;
  onTestFinished(async () => {
    await new Promise((done) => server.close(done).closeAllConnections());
    expect(breaches).toEqual([]);
  });
  return github;
}
