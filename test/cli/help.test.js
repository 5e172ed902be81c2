import { expect, test } from 'vitest';
import { createProgram } from '../../src/cli/program.ts';
import { createArea, createSandbox } from '../support/area.js';
import { checkout, Sandbox } from '../support/sandbox.js';

const { commands } = createProgram(() => undefined);

test.each(commands.map((command) => [command.name(), command]))(
  '%s has examples in its help',
  (name, command) => {
    let help = '';
    command.configureOutput({ writeOut: (text) => (help += text) }).outputHelp();
    expect(help).toMatch(new RegExp(`Examples:\\n.*lank ${name}`));
  },
);

test('--help needs no area, and never runs the command', async () => {
  const area = createArea({ app: { dependsOn: ['lib'] }, lib: {} });
  expect((await area.lank('link --help')).stdout).toContain('Usage: lank link');
  expect(area.exists('app/node_modules')).toBe(false);
  expect((await createSandbox().lank([])).stdout).toContain('Usage: lank [options] [command]');
});

test("-V prints the package's version", async () => {
  expect((await createSandbox().lank('-V')).stdout).toBe(new Sandbox(checkout).json('package.json').version);
});

test('an unknown command is a wrong call, with the nearest one', async () => {
  const stderr = expect.stringMatching(/unknown command 'lnik'.*\n {2}Did you mean link\?/);
  expect(await createSandbox().tryLank('lnik')).toMatchObject({ exitCode: 2, stderr });
});

test.each(['link', 'exec'])("each option of the %s executor is the command's too", (name) => {
  const command = commands.find((known) => known.name() === name);
  const { properties } = new Sandbox(checkout).json(`src/executors/${name}/schema.json`);
  const known = [...command.options, ...command.registeredArguments];
  for (const [key, property] of Object.entries(properties).filter(([, { hidden }]) => !hidden)) {
    const flag = known.find((item) => (item.attributeName?.() ?? item.name()) === key);
    expect(flag, key).toBeDefined();
    expect(property.enum).toEqual(flag.argChoices);
  }
});
