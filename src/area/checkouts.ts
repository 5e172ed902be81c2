import { realpathSync } from 'node:fs';
import { join } from 'node:path';
import { evaluateConfig } from '../platform/evaluate.js';
import { isFile, listFolder } from '../platform/files.js';
import { isCheckout } from '../platform/git.js';
import { parseJsonObject, recordOf } from '../platform/json.js';
import { relativePath } from '../platform/paths.js';
import { placeOf, readText } from '../platform/text.js';
import { subfolders } from './folders.js';
import { configError } from './manifest.js';
import type { Settings, Source } from './model.js';

export function checkoutsIn(place: string): string[] {
  return subfolders(place).filter(isCheckout);
}

function readSpodrJson(root: string): { repositories: Settings[]; settings: Settings } {
  const path = join(root, '.spodr.json');
  if (!isFile(path)) return { repositories: [], settings: {} };
  const file = readText(path);
  const { repositories = [], parallelExecutions } = parseJsonObject(file);
  if (!Array.isArray(repositories)) {
    throw configError(
      file,
      'repositories',
      '"repositories" is not a list',
      'Write it like [{ "name": "lib" }].',
    );
  }
  const settings = parallelExecutions === undefined ? {} : { concurrency: parallelExecutions };
  return { repositories: repositories.map(recordOf), settings };
}

/** spodr's area: the git checkouts in a folder, with the switches of .spodr.json and each .spodrrc. */
export async function readCheckouts(root: string): Promise<Source> {
  const { repositories, settings } = readSpodrJson(root);
  const listed = [];
  for (const dir of checkoutsIn(root)) {
    const name = relativePath(root, dir);
    const rc = join(dir, '.spodrrc');
    const switches = {
      ...(isFile(rc) ? recordOf(await evaluateConfig(readText(rc))) : {}),
      ...repositories.find((entry) => entry.name === name),
    };
    const url = typeof switches.url === 'string' ? switches.url : undefined;
    listed.push({ name, dir: realpathSync(dir), tags: [], url, switches });
  }
  const missing = repositories.flatMap(({ name, url }) =>
    typeof name === 'string' && typeof url === 'string' && listFolder(join(root, name)).length === 0
      ? {
          name,
          dir: join(root, name),
          tags: [],
          url,
          listedAt: placeOf(readText(join(root, '.spodr.json')), name),
        }
      : [],
  );
  return { root, file: undefined, settings, listed, missing, warnings: [] };
}
