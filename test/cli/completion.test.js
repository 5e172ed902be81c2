import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { candidatesFor } from '../../src/cli/completion/candidates.ts';
import { typedWords } from '../../src/cli/completion/words.ts';
import { createProgram } from '../../src/cli/program.ts';
import { createArea, createSandbox } from '../support/area.js';
import { lankBin, userEnv } from '../support/sandbox.js';

const program = createProgram(() => undefined);
const offered = async (line) => (await candidatesFor(program, typedWords(line))).map(({ word }) => word);
const lacks = (shell) => spawnSync(shell, ['-c', 'true']).status !== 0;

/** An area, and a `lank` on PATH. */
function createShellArea() {
  const area = createArea({
    app: { tags: ['web'], scripts: { 'test:unit': '', 'two words': '', 'two\nlines': '' } },
    '@org/ui': {},
  });
  area.symlink(lankBin, '../bin/lank');
  area.env.PATH = `${area.path('../bin')}:${userEnv.PATH}`;
  return area;
}

test.each([
  ['upd', ['updated', 'update']],
  ['-m app ex', ['exec']],
  ['--v', ['--version']],
  ['list --to', ['--toposort']],
  ['exec --include-', ['--include-dependencies', '--include-dependents']],
  ['link --mode ', ['symlink', 'copy', 'node-path']],
  ['link --mode=c', ['--mode=copy']],
  ['link --mode copy ', ['convert']],
  ['publish -m "a \\" b" --yes from', ['from-git', 'from-package']],
  ['version from', []],
  ['version minor ', []],
  ['version -m ', []],
  ['exec -- git --', []],
  ['completion ', ['bash', 'zsh', 'fish']],
])('`lank %s` is offered %j', async (line, words) => {
  expect(await offered(line)).toEqual(words);
});

test('every command, and every flag of its help, is offered', async () => {
  const commands = await offered('');
  for (const command of program.commands) {
    expect(commands).toContain(command.name());
    const shown = command.helpInformation().match(/(?<=^ {2}(-\w, )?)--[\w-]+/gm);
    expect((await offered(`${command.name()} -`)).sort()).toEqual(shown.sort());
  }
});

// The second word is the piece that bash would replace, which begins after a ":", an "=" or a quote.
test.skipIf(lacks('bash')).each([
  ['lank run test:', '', 'unit'],
  ['lank run --no-bail tw', 'tw', 'two\\ words'],
  ['lank run "two w', 'two w', 'two words'],
  ['lank ls --scope=@o', '@o', '@org/ui'],
  ['lank ls -m app,', 'app,', 'app,@org/ui'],
  ['lank exec -qt ', '', 'web'],
])('bash completes `%s` from the area', async (line, piece, replies) => {
  const script = `eval "$(lank completion bash)"; complete -p lank >&2
    COMP_LINE=$1 COMP_POINT=\${#1}; _lank lank "$2"; printf '%s\\n' "\${COMPREPLY[@]}"`;
  const { stdout, stderr } = await createShellArea().must('bash', ['-c', script, 'bash', line, piece]);
  expect([stdout, stderr]).toEqual([replies, 'complete -o default -F _lank lank']);
});

test.skipIf(lacks('zsh'))('zsh registers the script, which describes what it offers', async () => {
  const script = `compdef() { print -r -- $@ }; _describe() { print -rl -- \${(P)2} }
    eval "$(lank completion zsh)"
    words=(lank run te) CURRENT=3 PREFIX=te; _lank
    words=(lank unl) CURRENT=2 PREFIX=unl; _lank`;
  const { stdout } = await createShellArea().must('zsh', ['-fc', script]);
  expect(stdout).toMatch(/^_lank lank\ntest\\:unit\nunlink:Put back/);
});

test.skipIf(lacks('fish'))('fish completes names, and else files', async () => {
  const area = createShellArea();
  const script = `lank completion fish | source; complete -C 'lank run te'; complete -C 'lank import ap'`;
  const { stdout } = await area.must('fish', ['--no-config', '-c', script], {
    env: { HOME: area.path('..') },
  });
  expect(stdout).toMatch(/^test:unit\napp\//);
});

test('a broken configuration offers nothing, and says nothing', async () => {
  const folder = createSandbox({ '.lankrc.json': '[' });
  expect((await folder.lank(['completion', 'bash', '--line', 'lank run '])).all).toBe('');
});

test('another shell is a wrong call', async () => {
  const stderr = expect.stringContaining('Name one of bash, zsh, fish.');
  expect(await createSandbox().tryLank('completion csh')).toMatchObject({ exitCode: 2, stderr });
});
