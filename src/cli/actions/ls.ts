import type { Command } from 'commander';
import { count } from '../../platform/log.js';
import { print } from '../../platform/terminal.js';
import { openSession } from '../session.js';
import { formatProjects, type ListOptions } from '../views/project-list.js';

export async function ls(command: Command): Promise<number> {
  const { area, options, log, select } = await openSession<ListOptions>(command);
  const selected = await select();
  const shown = selected.filter((project) => options.all || !project.private);
  await print('stdout', formatProjects(area, shown, options));
  const hidden = selected.length - shown.length;
  if (hidden > 0) log.info(`${count(hidden, 'private project')} not shown; --all lists every one.`);
  return 0;
}
