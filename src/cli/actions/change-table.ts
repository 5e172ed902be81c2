import type { DependencyChange } from '../../deps/changes.js';
import { paint, print } from '../../platform/terminal.js';
import { printJson, type Session } from '../session.js';

/** The changes as `--json` prints them. */
export function changeRows(changes: readonly DependencyChange[]) {
  return changes.map(({ project, section, name, from, to }) => ({
    name,
    project: project.name,
    section,
    from: from ?? null,
    to: to ?? null,
  }));
}

export function changeTable(changes: readonly DependencyChange[]): string {
  const shown = (spec: string | undefined) => (spec === '' ? '""' : (spec ?? '-'));
  const heading = ['Dependency', 'Project', 'Section', 'From', 'To'];
  const rows = [
    heading,
    ...changes.map(({ name, project, section, from, to }) => [
      name,
      project.name,
      section,
      shown(from),
      shown(to),
    ]),
  ];
  const widths = heading.map((_, column) => Math.max(...rows.map((row) => row[column]?.length ?? 0)));
  const [first = '', ...rest] = rows.map((row) =>
    row
      .map((cell, column) => cell.padEnd(widths[column] ?? 0))
      .join('  ')
      .trimEnd(),
  );
  return `${[paint('stdout', 'bold', first), ...rest].join('\n')}\n`;
}

export async function printChanges(
  { options, log }: Session<unknown>,
  changes: readonly DependencyChange[],
): Promise<void> {
  if (options.json) await printJson(changeRows(changes));
  else if (options.dryRun || !options.quiet)
    await print('stdout', changes.length > 0 ? changeTable(changes) : 'No manifest has to change.\n');
  if (options.dryRun) log.info('A dry run: nothing is changed.');
}
