import { LankError, usageError } from '../../platform/errors.js';
import { isTerminal } from '../../platform/terminal.js';

/** Returns once the user has agreed, by `--yes` or at a prompt whose default is no. */
export async function confirm(question: string, { yes }: { yes?: boolean }): Promise<void> {
  if (yes) return;
  if (!process.stdin.isTTY || !isTerminal('stderr'))
    throw usageError(
      `there is no terminal to ask: ${question}`,
      'Nothing was changed. Add --yes to go ahead.',
    );
  const prompts = await import('@clack/prompts');
  const answer = await prompts.confirm({ message: question, initialValue: false, output: process.stderr });
  if (answer !== true) throw new LankError('E_CANCELLED', 'nothing was changed');
}
