import type { Job } from '../run/job.js';
import type { ProjectTask } from './batch.js';

/** Runs a job with the variables that Nx gives a task of its own, and says whether it went well. */
export async function runTaskJob(
  { area, id, output, stopper, say }: ProjectTask<unknown>,
  job: Job,
): Promise<boolean> {
  // Loaded here, because a run that only restores outputs starts no process.
  const { runJob } = await import('../run/run-job.js');
  const env = {
    NX_TASK_TARGET_PROJECT: id.project,
    NX_TASK_TARGET_TARGET: id.target,
    NX_TASK_TARGET_CONFIGURATION: id.configuration,
    NX_TUI: 'false',
    ...job.env,
  };
  const status = await runJob(area, { ...job, env }, output, stopper);
  if (status !== 0)
    await say(
      `lank: ${job.script ?? 'the command'} ended with exit status ${status} in ${job.project.name}\n`,
    );
  return status === 0;
}
