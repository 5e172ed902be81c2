import type { Command } from 'commander';
import { planSharedInstall, type SharedOptions } from '../../install/shared/plan.js';
import type { OrderOptions } from '../running.js';
import { openSession } from '../session.js';
import { installAndShow } from './installing.js';

export async function install(command: Command): Promise<number> {
  const session = await openSession<OrderOptions & SharedOptions>(command);
  return installAndShow(session, () => planSharedInstall(session.area, session.options));
}
