import { createRequire } from 'node:module';
import type { ParseError } from 'jsonc-parser';
import { lineAt, syntaxError, type TextFile } from './text.js';

// Most files are plain JSON, and never need the tolerant parser to be loaded.
export const jsonc = () => createRequire(import.meta.url)('jsonc-parser') as typeof import('jsonc-parser');

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function isStrings(value: unknown): value is string[] {
  return Array.isArray(value) && value.every((item) => typeof item === 'string');
}

/** The value where it is an object, and otherwise an empty one. */
export function recordOf(value: unknown): Record<string, unknown> {
  return isRecord(value) ? value : {};
}

/** Parses JSON that may have comments and trailing commas. */
export function parseJson(file: TextFile): unknown {
  try {
    return JSON.parse(file.text);
  } catch {
    const errors: ParseError[] = [];
    const value: unknown = jsonc().parse(file.text, errors, { allowTrailingComma: true });
    const [first] = errors;
    if (!first) return value;
    const cause = jsonc()
      .printParseErrorCode(first.error)
      .replace(/\B[A-Z]/g, ' $&')
      .toLowerCase();
    throw syntaxError(file, cause, lineAt(file.text, first.offset));
  }
}

export function parseJsonObject(file: TextFile): Record<string, unknown> {
  const value = parseJson(file);
  if (!isRecord(value)) throw syntaxError(file, 'an object in braces expected', 1);
  return value;
}
