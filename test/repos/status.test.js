import stringWidth from 'string-width';
import { expect, test } from 'vitest';
import { createArea, createSandbox } from '../support/area.js';
import { createTeam, onTerminal, report } from './team.js';

test('status fetches and peek does not, and each kind of change is counted once', async () => {
  const area = createTeam(['app']);
  area.write({ 'app/a b': 'a', 'app/both': 'b', 'app/gone': 'c' });
  area.commit('app');
  area.publish('app', { theirs: '1' });
  area.git('app', 'config', 'status.showUntrackedFiles', 'no');
  area.git('app', 'mv', 'a b', '? renamed');
  area.write({ 'app/both': 'staged', 'app/new': 'n' });
  area.git('app', 'add', 'both', 'new');
  area.write({ 'app/both': 'again', 'app/loose\nname': 'l' });
  area.remove('app/gone');

  expect((await report(area, 'peek')).rows.app).toMatchObject({ state: 'dirty', ahead: 1, behind: 0 });
  expect((await report(area, 'status --skip-git')).rows.app.behind).toBe(0);
  expect((await area.lank('status')).stdout.split('\n')).toEqual([
    'Name  Branch  Ahead  Behind  Not added  Deleted  Modified  Created',
    'app   main        1       1          1        1         2        1',
  ]);
});

test('every kind of folder reads correctly', async () => {
  const area = createTeam(['app', 'detached', 'gone']);
  area.git('detached', 'checkout', '-q', '--detach');
  area.git('gone', 'update-ref', '-d', 'refs/remotes/origin/main');
  area.git('app', 'worktree', 'add', '-q', '-b', 'side', '../tree');
  area.git('app', '-c', 'protocol.file.allow=always', 'submodule', 'add', area.remote('gone'), 'sub');
  area.commit('app');
  area.write({ 'app/sub/index.js': 'edited', 'docs/readme': 'x', 'plain/package.json': { name: 'plain' } });
  area.commit('docs', 'Write 日本語 \u001b[2J');
  area.git('.', 'init', '-q', '-b', 'main', 'unborn');
  const names = ['app', 'detached', 'gone', 'tree', 'docs', 'plain', 'unborn'];
  area.write('.lankrc.json', [...names, { module: 'sub', path: 'app/sub' }]);

  const { stdout, stderr } = await area.lank('peek');
  expect(
    stdout
      .split('\n')
      .slice(1)
      .map((line) => line.replace(/ +/g, ' ')),
  ).toEqual([
    'app main 1 0 0 0 1 0',
    expect.stringMatching(/^detached \([\da-f]{7}\) - - 0 0 0 0 detached$/),
    'gone main - - 0 0 0 0 upstream gone',
    'tree side - - 0 0 0 0 no upstream',
    'docs main - - 0 0 0 0 no upstream',
    'plain - - - - - - - not in git',
    'unborn main - - 0 0 0 0 no commits',
    'sub main 0 0 0 0 1 0',
  ]);
  expect(stderr).toContain('two projects are named "app"');
  expect(Object.keys((await report(area, 'check')).rows)).toEqual(['app', 'sub']);
  expect(Object.keys((await report(area, 'peek -m docs')).rows)).toEqual(['docs']);
  expect((await area.lank('lastlog')).stdout).toMatch(
    /docs +Write 日本語 {2}\[2J +\d+ \w+ ago\nplain +\(not in git\) +-\nunborn +\(no commits\)/,
  );
  expect((await report(area, 'lastlog')).rows.tree).toMatchObject({ subject: 'first', author: 'Test' });
  expect((await report(area, 'status')).rows.gone.ahead).toBe(0);
});

test('check fails on an untracked file and on a conflict, even one in package.json', async () => {
  const area = createTeam(['app', 'lib']);
  expect((await area.lank('check')).stderr).toBe('2 repos are clean.');
  area.write('lib/loose', 'x');
  area.publish('app', { 'package.json': '{"name":"app","a":1}' });
  area.write('app/package.json', '{"name":"app","a":2}');
  area.commit('app');
  await area.run('git', ['pull', '--no-rebase'], { cwd: 'app' });

  const { exitCode, stdout, stderr } = await area.tryLank('check');
  expect(exitCode).toBe(1);
  expect(stdout).toContain('in merge, 1 conflict');
  expect(stderr).toContain('2 repos are dirty: app, lib.');
});

test('a repo that is missing, broken or out of reach is named, and hides no other', async () => {
  const area = createTeam(['app', 'broken', 'lost', 'missing']);
  area.write('broken/.git/index', 'garbage');
  area.remove(area.remote('lost'));
  area.remove('missing');
  const { rows, exitCode, stderr } = await report(area, 'status');
  expect(Object.values(rows).map(({ state }) => state)).toEqual(['clean', 'unreadable', 'clean', 'missing']);
  expect(rows.lost.error).toContain('does not appear to be a git repository');
  expect(stderr).toMatch(/lost: git fetch failed[^]*broken: git cannot read[^]*lank clone/);
  expect(exitCode).toBe(1);
});

test('folders that the parent tracks show their own changes, and ignored ones are not in git', async () => {
  const area = createSandbox({ '.lankrc.json': ['a', 'b', 'c'], '.gitignore': '/c\n' });
  for (const name of 'abc') area.addPackage(name);
  area.commit('.');
  area.write('b/index.js', 'edited');
  expect(Object.values((await report(area, 'peek')).rows).map(({ state }) => state)).toEqual([
    'clean',
    'dirty',
    'not-git',
  ]);
  expect(Object.keys((await report(area, 'checkout x --create')).rows)).toEqual(['code', 'c']);
});

test('the tables fit the terminal, and a pipe gets every cell whole', async () => {
  const long = `日本語-${'long-'.repeat(10)}name`;
  const area = createArea({ [long]: { name: 'long' }, short: {} });
  area.git('short', 'checkout', '-q', '-b', `feature/${'x'.repeat(40)}`);
  area.commit('short', 'word '.repeat(30));
  for (const command of ['peek', 'lastlog']) {
    const { stdout } = await onTerminal(area, command, { columns: 80 });
    expect(Math.max(...stdout.split(/\r?\n/).map((line) => stringWidth(line)))).toBe(80);
    expect(stdout).toContain('…');
    expect((await area.lank(command)).stdout).toContain(long);
  }
  expect((await onTerminal(area, 'peek', { columns: 200 })).stdout).toMatch(/Not added[^…]*$/);
});
