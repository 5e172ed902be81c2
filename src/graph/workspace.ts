import { realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import type { NxJsonConfiguration } from '@nx/devkit';
import { workspaceCandidates } from '../area/locate.js';
import type { Area } from '../area/model.js';
import type { Workspace } from '../cache/sources.js';
import { errorCode } from '../platform/errors.js';
import { isFile } from '../platform/files.js';
import { parseJsonObject } from '../platform/json.js';
import { readText } from '../platform/text.js';
import { declaredOutputs } from './declared.js';
import { PLUGIN, pluginEntries } from './options.js';

function readNxJson(path: string): NxJsonConfiguration {
  const own = parseJsonObject(readText(path)) as NxJsonConfiguration;
  if (typeof own.extends !== 'string') return own;
  try {
    return { ...readNxJson(createRequire(path).resolve(own.extends)), ...own };
  } catch (error) {
    // That workspace is not installed yet, so its Nx cannot run either.
    if (errorCode(error) === 'MODULE_NOT_FOUND') return own;
    throw error;
  }
}

export function workspaceAt(root: string, area: Area): Workspace {
  const real = realpathSync(root);
  return { root: real, area, outputsOf: declaredOutputs(real, area, readNxJson(join(real, 'nx.json'))) };
}

/** The Nx workspace in which an area's plugin is registered: the nearest to `cwd`, or else any in the area. */
export function findWorkspace(area: Area, cwd: string): Workspace | undefined {
  const root = workspaceCandidates(area, realpathSync(cwd)).find((dir) => {
    const path = join(dir, 'nx.json');
    return isFile(path) && pluginEntries(readNxJson(path)).some(({ plugin }) => plugin === PLUGIN);
  });
  return root === undefined ? undefined : workspaceAt(root, area);
}
