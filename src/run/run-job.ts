import type { Area } from '../area/model.js';
import { withLinksDetached } from '../link/detach.js';
import { asLankError, describeError } from '../platform/errors.js';
import { type OutputSink, runProcess } from '../platform/process.js';
import type { Stopper } from '../platform/stopper.js';
import { environmentOf } from './environment.js';
import { installs, type Job, wouldRecurse } from './job.js';

/** Runs a job to its end and returns its exit status. A job that cannot start says why in its own output. */
export async function runJob(
  area: Area,
  job: Job,
  output: OutputSink | 'inherit',
  stopper: Stopper,
): Promise<number> {
  const say = async (text: string) => {
    if (output === 'inherit') process.stderr.write(`${text}\n`);
    else await output('stderr', Buffer.from(`${text}\n`));
  };
  if (wouldRecurse(job, process.env)) {
    await say(
      `lank: skipped, because "${job.script ?? ''}" of ${job.project.name} is what started this command.`,
    );
    return 0;
  }
  const command = {
    run: job.run,
    cwd: job.cwd ?? job.project.dir,
    env: environmentOf(area, job),
  };
  const run = () => runProcess(command, output, stopper);
  try {
    return await (installs(job) ? withLinksDetached(area, job.project.repo, run) : run());
  } catch (error) {
    const known = asLankError(error);
    if (!known) throw error;
    await say(describeError(known));
    return known.status;
  }
}
