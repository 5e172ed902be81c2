import type { Command } from 'commander';
import type { Project } from '../../area/model.js';
import { declaredOutputs } from '../../graph/declared.js';
import { findWorkspace } from '../../graph/workspace.js';
import { LankError, usageError } from '../../platform/errors.js';
import { nearNames } from '../../platform/near-names.js';
import { signalStatus, Stopper } from '../../platform/stopper.js';
import { onClosedPipe } from '../../platform/terminal.js';
import { execJob, hasScript, type Job, scriptJob } from '../../run/job.js';
import { runJob } from '../../run/run-job.js';
import { findCopies } from '../../watch/copies.js';
import { type Task, watchArea } from '../../watch/watch.js';
import { type OrderOptions, runAndShow, workAndShow } from '../running.js';
import { openSession, type Session } from '../session.js';

type WatchSession = Session<OrderOptions & { shell: boolean }>;

/** The target and its arguments or, where two dashes come first, a command. Commander does not say where those stood. */
function wordsOf({ args }: Command): { target: string | undefined; words: string[] } {
  const dashes = process.argv.indexOf('--');
  const isCommand = dashes >= 0 && process.argv.length - dashes - 1 >= args.length;
  return isCommand ? { target: undefined, words: args } : { target: args[0], words: args.slice(1) };
}

function runningJobs(session: WatchSession, jobOf: (project: Project) => Job | undefined): Task['run'] {
  const { area, options } = session;
  // A failure holds back only what depends on it. The rest would otherwise stay out of date until its next change.
  const lenient = {
    ...session,
    options: { ...options, bail: options.bail !== false && ('dependents' as const) },
  };
  return (projects, copies) => {
    const jobs = projects.flatMap((project) => jobOf(project) ?? []);
    if (options.dryRun) return runAndShow(session, jobs);
    return workAndShow(lenient, jobs, async (job, output, stopper) => {
      const status = await runJob(area, job, output, stopper);
      if (!stopper.stopped.aborted) await copies.refresh([job.project.name]);
      return status;
    });
  };
}

function noTargetError(target: string, known: readonly string[]): LankError {
  const near = nearNames(target, known);
  return new LankError('E_NO_TARGET', `no selected project has a script or target "${target}"`, {
    ...(near.length > 0 && { detail: `The nearest: ${near.join(', ')}.` }),
    hint: `Correct the name. A command goes after two dashes: \`lank watch -- ${target}\`.`,
    status: 2,
  });
}

async function openTask(command: Command, session: WatchSession): Promise<Task> {
  const { area, options } = session;
  const { target, words } = wordsOf(command);
  const selected = await session.select();
  const nx = findWorkspace(area, process.cwd());
  const subject = {
    workspace: nx ?? { root: area.root, area, outputsOf: declaredOutputs(area.root, area, {}) },
    selected,
  };

  if (target === undefined) {
    const hasCommand = words.join('').trim() !== '';
    return {
      ...subject,
      run: runningJobs(session, (project) => (hasCommand ? execJob(project, words, options) : undefined)),
    };
  }
  // `--since` may select nothing, which says nothing about the name.
  const asked = selected.length > 0 ? selected : area.projects;
  // Nx takes longer to start than most rebuilds take, so it gets only what is no script.
  if (asked.some((project) => hasScript(project, target))) {
    const jobOf = (project: Project) =>
      hasScript(project, target) ? scriptJob(area, project, target, words, options.npmClient) : undefined;
    return { ...subject, run: runningJobs(session, jobOf) };
  }
  if (!nx)
    throw noTargetError(
      target,
      asked.flatMap(({ manifest }) => Object.keys(manifest.scripts ?? {})),
    );
  const { targetsOf, runnerOf } = await (await import('./watch-nx.js')).openNx(session, nx.root);
  if (!asked.flatMap(targetsOf).includes(target)) throw noTargetError(target, asked.flatMap(targetsOf));
  return { ...subject, run: runnerOf(target, words) };
}

export async function watch(command: Command): Promise<number> {
  const session: WatchSession = await openSession(command);
  const { area, options, log } = session;
  if (command.args.join('').trim() === '' && !findCopies(area, log).exist) {
    throw usageError(
      'watch has nothing to run, and no copies to keep fresh',
      'Name a target, as in `lank watch build`, or a command, as in `lank watch -- npm test`.',
    );
  }
  const task = await openTask(command, session);
  if (options.dryRun) {
    await task.run(task.selected, findCopies(area, log));
    return 0;
  }
  if (task.selected.length === 0) return 0;
  const stopper = new Stopper();
  onClosedPipe(() => stopper.stop());
  const reopen = async () => openTask(command, await openSession(command));
  await stopper.catchingSignals(() => watchArea(task, reopen, log, stopper));
  return stopper.interruption ? signalStatus(stopper.interruption) : 0;
}
