import { join } from 'node:path';
import { missingRepoError } from '../area/folders.js';
import { areaOf } from '../area/load.js';
import { lankrcSource } from '../area/locate.js';
import type { Area } from '../area/model.js';
import { suggestRepos } from '../area/suggest.js';
import { LankError } from '../platform/errors.js';
import { displayPath } from '../platform/paths.js';
import { decodeText, type TextFile } from '../platform/text.js';

export const NEW_CONFIG = '.lankrc.json';

export interface Chooser {
  mayAsk: boolean;
  say: (message: string) => void;
}

export async function chooseRepos(root: string, { mayAsk, say }: Chooser): Promise<string[]> {
  const found = suggestRepos(root);
  const related = found.filter(({ isRelated }) => isRelated).map(({ name }) => name);
  const canAsk = process.stdin.isTTY && process.stdout.isTTY && mayAsk && found.length > 1;
  if (!canAsk) {
    const others = found.filter(({ isRelated }) => !isRelated).map(({ name }) => name);
    if (others.length > 0)
      say(`Left out of ${NEW_CONFIG}, because no dependency leads to them: ${others.join(', ')}.`);
    return related;
  }
  const { isCancel, multiselect } = await import('@clack/prompts');
  const options = found.map(({ name, dir }) => ({ value: name, hint: displayPath(dir) }));
  const chosen = await multiselect({
    message: 'Which repos belong together?',
    options,
    initialValues: related,
  });
  if (isCancel(chosen)) throw new LankError('E_CANCELLED', 'nothing was changed');
  return chosen;
}

/** A .lankrc.json that is not written yet. */
export function newLankrc(root: string, names: readonly string[]): TextFile {
  const text = `[${names.map((name) => JSON.stringify(name)).join(', ')}]\n`;
  return decodeText(join(root, NEW_CONFIG), Buffer.from(text));
}

export async function areaOfNewLankrc(file: TextFile): Promise<Area> {
  const area = areaOf(await lankrcSource(file));
  if (area.missing.length > 0) throw missingRepoError(area.missing);
  return area;
}
