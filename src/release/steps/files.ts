import { readFileSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { digest } from '../../platform/digest.js';
import { LankError } from '../../platform/errors.js';
import { entryAt, unlessAbsent, writeAtomically } from '../../platform/files.js';
import { editJson } from '../../platform/json-edit.js';
import { displayPath } from '../../platform/paths.js';
import { readText } from '../../platform/text.js';
import type { RepoState } from '../journal.js';
import type { Edit, RepoPlan } from '../model.js';
import { pathOf, type Run } from './context.js';

export const contentOf = (run: Run, file: string) => unlessAbsent(() => readFileSync(pathOf(run, file)));
const idOf = (content: Buffer | undefined) => digest(content?.toString('latin1') ?? null);

async function keepCopy(run: Run, repo: RepoPlan, file: string): Promise<RepoState['files'][string]> {
  const { files } = run.journal.stateOf(repo);
  if (files[file]) return files[file];
  if (entryAt(pathOf(run, file))?.isSymbolicLink()) {
    throw new LankError(
      'E_SYMLINK',
      `${displayPath(pathOf(run, file))} is a symlink, and is not written through`,
      {
        hint: 'Replace it with a real file.',
      },
    );
  }
  const content: Buffer | undefined = contentOf(run, file);
  const copy = content ? `originals/${digest(file)}` : null;
  if (content && copy) await writeAtomically(join(run.journal.folder, copy), content);
  return (files[file] = { copy, written: [idOf(content)] });
}

/** Saves files as they are now, so that whatever happens to them next can be undone. */
export async function keepCopies(run: Run, repo: RepoPlan, files: readonly string[]): Promise<void> {
  await Promise.all([...new Set(files)].map((file) => keepCopy(run, repo, file)));
  await run.journal.save();
}

/** Notes that a file's content, the present one unless given, is the release's own doing. */
export async function claim(
  run: Run,
  repo: RepoPlan,
  file: string,
  content: Buffer | undefined = contentOf(run, file),
): Promise<void> {
  (await keepCopy(run, repo, file)).written.push(idOf(content));
  await run.journal.save();
}

export async function writeFile(run: Run, repo: RepoPlan, file: string, content: Buffer): Promise<void> {
  await claim(run, repo, file, content);
  await writeAtomically(pathOf(run, file), content);
}

/** Sets an entry of a pnpm catalog, in the quotes that it has. */
function editCatalog(text: string, [, name = '', key = '']: readonly string[], value: string): string {
  const yaml = createRequire(import.meta.url)('yaml') as typeof import('yaml');
  const document = yaml.parseDocument(text);
  const node = document.getIn(['catalogs', name, key], true) ?? document.getIn(['catalog', key], true);
  if (!yaml.isScalar(node) || !node.range) {
    throw new LankError('E_CATALOG', `the catalog's entry for ${key} is no plain value`, {
      hint: 'Write the range out in pnpm-workspace.yaml, with no alias.',
    });
  }
  const quote = /^['"]/.exec(text.slice(node.range[0]))?.[0];
  const scalar = quote === undefined ? yaml.stringify(value).trim() : quote + value + quote;
  return text.slice(0, node.range[0]) + scalar + text.slice(node.range[1]);
}

/** Changes the values, and no other byte. */
export async function applyEdits(run: Run, repo: RepoPlan, edits: readonly Edit[]): Promise<void> {
  for (const name of new Set(edits.map(({ file }) => file))) {
    const file = readText(pathOf(run, name));
    const edit = name.endsWith('.yaml') ? editCatalog : editJson;
    const text = edits
      .filter((one) => one.file === name)
      .reduce((edited, { path, to }) => edit(edited, path, to), file.text);
    await writeFile(run, repo, name, file.encode(text));
  }
}

/** The files of the release that a script or the user has changed since we wrote them. */
export function changedByOthers(run: Run, repo: RepoPlan): string[] {
  return Object.entries(run.journal.stateOf(repo).files)
    .filter(([file, { written }]) => !written.includes(idOf(contentOf(run, file))))
    .map(([file]) => file);
}

export async function restoreFiles(run: Run, repo: RepoPlan, except: readonly string[] = []): Promise<void> {
  for (const [file, { copy }] of Object.entries(run.journal.stateOf(repo).files)) {
    if (except.includes(file)) continue;
    if (copy === null) rmSync(pathOf(run, file), { force: true });
    else await writeAtomically(pathOf(run, file), readFileSync(join(run.journal.folder, copy)));
  }
}
