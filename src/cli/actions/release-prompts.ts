import semver from 'semver';
import { LankError, usageError } from '../../platform/errors.js';
import { isTerminal, print } from '../../platform/terminal.js';
import { increment, type Question } from '../../release/plan/versions.js';

export const canPrompt = () => process.stdin.isTTY && isTerminal('stderr');

const output = process.stderr;
let answered: Promise<unknown> = Promise.resolve();

/** Prints progress once no prompt is open, because a prompt that redraws itself would erase it. */
export const printBetweenPrompts = (text: string) => answered.then(() => print('stderr', text));

async function ask<T>(prompt: (clack: typeof import('@clack/prompts')) => Promise<T | symbol>): Promise<T> {
  const asking = import('@clack/prompts').then(prompt);
  answered = asking.catch(() => undefined);
  const answer = await asking;
  if (typeof answer === 'symbol') throw new LankError('E_CANCELLED', 'cancelled', { status: 130 });
  return answer;
}

export async function askVersion({ subject: { name }, current, preid }: Question): Promise<string> {
  if (!canPrompt())
    throw usageError(
      `no version is chosen for ${name}, and there is no terminal to ask in`,
      'Give a bump such as patch, or --conventional-commits.',
    );
  const types = ['patch', 'minor', 'major', 'prerelease', 'preminor', 'premajor'] as const;
  const options = types
    .map((type) => ({ value: increment(current, type, preid), type }))
    .map(({ value, type }) => ({ value, label: `${type.padEnd(11)}${value}` }));
  const message = `The next version of ${name}, now at ${current}`;
  const chosen = await ask<string>(({ select }) =>
    select({ message, options: [...options, { value: '', label: 'another' }], output }),
  );
  if (chosen !== '') return chosen;
  const validate = (value = '') =>
    semver.valid(value) && semver.gte(value, current) ? undefined : `Give a version from ${current} up.`;
  return semver.valid(await ask<string>(({ text }) => text({ message, validate, output }))) ?? current;
}

export function confirm(message: string): Promise<boolean> {
  if (!canPrompt())
    throw usageError(
      'there is no terminal to confirm this in',
      'Pass --yes to go ahead, or --dry-run to look only.',
    );
  return ask<boolean>((clack) => clack.confirm({ message, initialValue: false, output }));
}

export async function askOtp(): Promise<string> {
  const validate = (value = '') =>
    value.trim() === '' ? 'Type the code from your authenticator.' : undefined;
  const code = await ask<string>(({ password }) =>
    password({ message: 'The registry wants a one-time password', validate, output }),
  );
  return code.replace(/\s/g, '');
}
