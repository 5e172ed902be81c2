import { expect, test } from 'vitest';
import { createArea, isRunning, until } from '../support/area.js';

/** A server that notes its process id once it listens, and does something about signals. */
const server = (onSignal = 'process.exit()') => `
  const fs = require('fs');
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => { fs.appendFileSync('signals', signal); ${onSignal}; });
  require('net').createServer().listen(0, '127.0.0.1', () => { fs.writeFileSync('up', String(process.pid)); fs.renameSync('up', 'pid'); });`;

async function started(area, args) {
  const running = area.tryLank(args);
  await until(() => area.exists('a/pid'));
  return { running, pid: area.read('a/pid') };
}

const withServer = (onSignal) =>
  createArea({
    a: { scripts: { start: `sh -c 'node server.js; true'` }, files: { 'server.js': server(onSignal) } },
    b: {},
  });

test('when one project fails, a server in another is stopped and waited for', async () => {
  const area = withServer('setTimeout(() => process.exit(), 300)');
  const line =
    'if [ -f server.js ]; then node server.js; true; else until [ -f ../a/pid ]; do sleep 0.02; done; exit 4; fi';
  const { exitCode, stderr } = await area.tryLank(['exec', '-j', '2', '--', line]);
  expect([exitCode, isRunning(area.read('a/pid'))]).toEqual([4, false]);
  expect(stderr).toContain('a was stopped');
});

test.each([
  ['SIGINT', 130],
  ['SIGTERM', 143],
  ['SIGHUP', 129],
])('%s ends npm, sh and the server, which gets time to clean up', async (signal, status) => {
  const area = withServer(`setTimeout(() => { fs.writeFileSync('clean', ''); process.exit(); }, 1000)`);
  const { running, pid } = await started(area, 'run start');
  running.kill(signal);
  expect((await running).exitCode).toBe(status);
  expect([area.read('a/signals'), area.exists('a/clean'), isRunning(pid)]).toEqual([signal, true, false]);
});

test('a second Ctrl-C forces', async () => {
  const area = withServer(`setTimeout(() => fs.writeFileSync('outlived', ''), 4000)`);
  const { running, pid } = await started(area, 'run start');
  const presses = setInterval(() => running.kill('SIGINT'), 200);
  await running;
  clearInterval(presses);
  expect([isRunning(pid), area.exists('a/outlived')]).toEqual([false, false]);
});

test('a child that ignores the signal, even in a session of its own, is forced in the end', async () => {
  const area = withServer('');
  const leave = `require('child_process').spawn('node', ['server.js'], { detached: true, stdio: 'inherit' })`;
  const { running, pid } = await started(area, ['exec', '-m', 'a', '--', 'node', '-e', leave]);
  running.kill('SIGTERM');
  await running;
  expect([area.read('a/signals'), isRunning(pid)]).toEqual(['SIGTERM', false]);
});

test('what a command leaves in the background ends with it', async () => {
  const area = withServer();
  await area.lank(['exec', '-m', 'a', '--', 'node server.js & until [ -f pid ]; do sleep 0.02; done']);
  expect(isRunning(area.read('a/pid'))).toBe(false);
});

test('a daemon that a command starts on purpose neither ends nor holds lank up', async () => {
  const area = withServer();
  const daemonise = `require('child_process').spawn('node', ['server.js'], { detached: true, stdio: 'inherit' }).unref()`;
  const { running, pid } = await started(area, ['exec', '-m', 'a', '--', 'node', '-e', daemonise]);
  expect([(await running).exitCode, isRunning(pid)]).toEqual([0, true]);
  process.kill(Number(pid), 'SIGKILL');
});
