import { createRequire } from 'node:module';

/** The version of nx-lank itself. */
export function ownVersion(): string {
  return (createRequire(import.meta.url)('../../package.json') as { version: string }).version;
}
