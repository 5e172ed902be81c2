import { createRequire } from 'node:module';
import { syntaxError, type TextFile } from './text.js';

export function parseYaml(file: TextFile): unknown {
  const yaml = createRequire(import.meta.url)('yaml') as typeof import('yaml');
  const document = yaml.parseDocument(file.text);
  const [error] = document.errors;
  if (error) throw syntaxError(file, error.message.replace(/ at line \d+[^]*/, ''), error.linePos?.[0].line);
  return document.toJS();
}
