import { cpSync } from 'node:fs';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { expect, onTestFinished, test } from 'vitest';
import { createBuiltArea } from './support/built-area.js';
import { createEmptyWorkspace } from './support/workspace.js';

/** Nx's self-hosted cache protocol: GET and PUT of /v1/cache/<hash>. */
async function startCacheServer() {
  const entries = new Map();
  const server = createServer(async (request, response) => {
    const known = entries.get(request.url);
    if (request.method === 'GET') return response.writeHead(known ? 200 : 404).end(known);
    entries.set(request.url, known ?? (await buffer(request)));
    response.writeHead(known ? 409 : 200).end();
  });
  await new Promise((done) => server.listen(0, '127.0.0.1', done));
  onTestFinished(() => server.close().closeAllConnections());
  return { NX_SELF_HOSTED_REMOTE_CACHE_SERVER: `http://127.0.0.1:${server.address().port}` };
}

test('a remote cache serves fresh clones at another path', async () => {
  const env = await startCacheServer();
  const first = await createBuiltArea('A');
  expect(await first.ran('run-many -t build test', { env })).toHaveLength(8);

  const second = createEmptyWorkspace();
  second.cwd = 'app';
  for (const dir of ['app', 'lib', 'base', 'other']) second.git('.', 'clone', '-q', first.path(dir));
  await first.lank('unlink');
  cpSync(first.path('app/node_modules'), second.path('app/node_modules'), {
    recursive: true,
    verbatimSymlinks: true,
  });
  await second.lank('link');
  expect(await second.ran('run-many -t build test', { env })).toEqual([]);
  for (const dir of ['app', 'lib', 'base'])
    expect(second.snapshot(`${dir}/dist`)).toEqual(first.snapshot(`${dir}/dist`));
});
