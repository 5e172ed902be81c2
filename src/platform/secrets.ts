import { asLankError, LankError } from './errors.js';

const SECRET_VARIABLE = /(TOKEN|_AUTH|PASSWORD|_OTP)$/i;
// Hiding a shorter value would garble ordinary words.
const SHORTEST = 6;
const known = new Set<string>();

export function rememberSecret(value: unknown): void {
  if (typeof value === 'string' && value.length >= SHORTEST) known.add(value);
}

const CREDENTIALS = /(https?:\/\/)[^\s/]+@/g;

/** Takes the user and password out of any web address in a text. */
export function withoutCredentials(text: string): string {
  return text.replace(CREDENTIALS, '$1');
}

/** Hides each token that the environment or an .npmrc holds, and the credentials in any URL. */
export function scrub(text: string): string {
  for (const [name, value] of Object.entries(process.env))
    if (SECRET_VARIABLE.test(name) && !/^(true|false)$/.test(value ?? '')) rememberSecret(value);
  return [...known]
    .sort((a, b) => b.length - a.length)
    .reduce((rest, secret) => rest.replaceAll(secret, '***'), text)
    .replace(CREDENTIALS, '$1***@');
}

/** The same error with nothing secret in it, and perhaps with more to say about what comes next. */
export function scrubbed(error: unknown, moreHint?: string): unknown {
  const problem = asLankError(error);
  if (!problem) {
    if (error instanceof Error) error.stack = scrub(error.stack ?? error.message);
    return error;
  }
  const hint = [problem.hint, moreHint].filter(Boolean).join('\n');
  return new LankError(problem.code, scrub(problem.message), {
    detail: problem.detail ? scrub(problem.detail) : undefined,
    hint: hint ? scrub(hint) : undefined,
    status: problem.status,
  });
}
