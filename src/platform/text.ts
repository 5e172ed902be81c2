import { isUtf8 } from 'node:buffer';
import { readFileSync } from 'node:fs';
import { LankError } from './errors.js';
import { displayPath } from './paths.js';

export interface TextFile {
  path: string;
  text: string;
  /** False for a legacy code page, in which only the ASCII characters can be trusted. */
  isUnicode: boolean;
  /** Turns edited text back into bytes, in the file's own encoding and with its own byte-order mark. */
  encode: (text: string) => Buffer;
}

const BOM = /^(\uFEFF|\xEF\xBB\xBF)/;

function encodingOf(bytes: Buffer): 'utf8' | 'utf16le' | 'utf16be' {
  const [first, second] = bytes;
  // With no mark, the zero byte of a first ASCII character gives UTF-16 away.
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return 'utf16be';
  return 'utf8';
}

export function decodeText(path: string, bytes: Buffer): TextFile {
  const encoding = bytes.length % 2 === 0 ? encodingOf(bytes) : 'utf8';
  const inOrder = (buffer: Buffer) => (encoding === 'utf16be' ? Buffer.from(buffer).swap16() : buffer);
  // Latin-1 is only a guess at a legacy code page, but one that gives every byte back when the file is edited.
  const codec = encoding !== 'utf8' ? 'utf16le' : isUtf8(bytes) ? 'utf8' : 'latin1';
  const decoded = inOrder(bytes).toString(codec);
  const mark = BOM.exec(decoded)?.[0] ?? '';
  return {
    path,
    text: decoded.slice(mark.length),
    isUnicode: codec !== 'latin1',
    encode: (text) => inOrder(Buffer.from(mark + text, codec)),
  };
}

export function readText(path: string): TextFile {
  return decodeText(path, readFileSync(path));
}

/** The text with those of the lines added that it lacks, in its own line ends. */
export function withLines(text: string, lines: readonly string[]): string {
  const eol = text.includes('\r\n') ? '\r\n' : '\n';
  const missing = lines.filter((line) => !text.split(/\r?\n/).includes(line));
  if (missing.length === 0) return text;
  return text + (text === '' || text.endsWith('\n') ? '' : eol) + missing.join(eol) + eol;
}

export function lineAt(text: string, offset: number): number {
  return text.slice(0, offset).split(/\r\n?|\n/).length;
}

/** Names the file, and the line on which a key or value first stands, for an error's detail. */
export function placeOf({ path, text }: TextFile, word: string): string {
  const quoted = [`"${word}"`, `'${word}'`, `${word}:`].map((form) => text.indexOf(form));
  const offset = quoted.find((index) => index >= 0);
  return offset === undefined ? displayPath(path) : `${displayPath(path)}, line ${lineAt(text, offset)}`;
}

/** Refuses a value that matters and whose characters would be a guess. */
export function refuseLegacyText(file: TextFile, value: string): void {
  const [word] = /\w*[\x80-\xff]+/.exec(value) ?? [];
  if (file.isUnicode || word === undefined) return;
  throw new LankError('E_ENCODING', `${displayPath(file.path)} is neither UTF-8 nor UTF-16`, {
    detail: `Line ${lineAt(file.text, file.text.indexOf(word))}: "${word}" has a character of an unknown code page.`,
    hint: 'Save the file as UTF-8.',
  });
}

/** The error for a file that does not parse. A merge conflict or an empty file is named as such. */
export function syntaxError({ path, text }: TextFile, cause: string, line?: number): LankError {
  const problem = (detail: string, hint: string) =>
    new LankError('E_SYNTAX', `${displayPath(path)} cannot be read`, { detail, hint });
  const conflict = /^<{7}( |$)/m.exec(text);
  if (conflict) {
    return problem(`Line ${lineAt(text, conflict.index)}: a merge conflict.`, 'Resolve the conflict.');
  }
  if (text.trim() === '') return problem('The file is empty.', 'Fill it in, or delete it.');
  return problem(line === undefined ? `${cause}.` : `Line ${line}: ${cause}.`, 'Correct the file.');
}
