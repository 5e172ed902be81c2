import { usageError } from '../platform/errors.js';

export const firstSet = (...values: (string | undefined)[]) =>
  values.map((value) => value?.trim()).find(Boolean);

export function parseHost(host: string, flag: string): URL {
  const url = URL.parse(host.includes('://') ? host : `https://${host}`);
  if (url && /^https?:$/.test(url.protocol) && url.username === '' && url.password === '') return url;
  throw usageError(
    `${flag} is not the address of a server`,
    'Give one like git.example.com, with no password in it.',
  );
}

/** fetch would quote such a token in its own error. */
export function refuseOddToken(token: string | undefined): void {
  if (/[^!-~]/.test(token ?? ''))
    throw usageError('the token has a space or a character that no token has', 'Copy it again.');
}
