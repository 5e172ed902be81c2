import { hash } from 'node:crypto';

/** A short, stable id for plain data. */
export function digest(value: unknown, length = 32): string {
  return hash('sha256', JSON.stringify(value)).slice(0, length);
}
