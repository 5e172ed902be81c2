import { join } from 'node:path';
import { emptyStore, type OutputStore, restoreOutputs, storeOutputs } from '../../cache/outputs.js';
import { SKIPPED } from '../../graph/inputs.js';
import { targetMark } from '../../graph/metadata.js';
import { digest } from '../../platform/digest.js';
import { LankError } from '../../platform/errors.js';
import { quoteWord } from '../../platform/shell-words.js';
import { type Job, scriptJob } from '../../run/job.js';
import { projectExecutor, type ProjectTask } from '../batch.js';
import { runTaskJob } from '../run-task-job.js';

export interface ScriptOptions {
  script?: string;
}

type ScriptTask = ProjectTask<ScriptOptions & { __unparsed__?: string[] }>;

function jobOf({ area, project, id, target, options }: ScriptTask): Job {
  const { command, cwd = '.', env } = targetMark(target);
  const args = options.__unparsed__ ?? [];
  if (command !== undefined)
    return { project, run: [command, ...args.map(quoteWord)].join(' '), cwd: join(project.dir, cwd), env };
  // A `--script` on the command line is an argument like any other.
  const { script = id.target } = args.some((arg) => /^--script(=|$)/.test(arg))
    ? (target?.options as ScriptOptions)
    : options;
  return scriptJob(area, project, script, args);
}

function fingerprintsOf({ id, target }: ScriptTask): (string | undefined)[] {
  const values = (targetMark(target).variables ?? []).map((name) => process.env[name]);
  if (!target?.cache || process.env[SKIPPED.files] !== undefined) return values;
  // Its hash is then the same whatever the files hold, and every later run like this one would be a hit.
  throw new LankError(
    'E_NO_FINGERPRINT',
    `${id.project}:${id.target} was started without the plugin's preTasksExecution hook`,
    {
      hint: 'Start it with `nx run`, `nx run-many` or `nx affected`.',
    },
  );
}

/** The stores whose scripts have run in this process, so that their real outputs are as new as can be. */
const justBuilt = new Set<string>();

const { single, batch } = projectExecutor(async (task: ScriptTask) => {
  const { project, id, target, options, context } = task;
  const madeFrom = digest([fingerprintsOf(task), options.__unparsed__, id.configuration]);
  const { outputs } = targetMark(target);
  if (!outputs) return runTaskJob(task, jobOf(task));

  const store: OutputStore = { ...outputs, project, folder: join(context.root, outputs.folder), madeFrom };
  if (outputs.role === 'store') {
    emptyStore(store);
    const startedAt = Date.now();
    if (!(await runTaskJob(task, jobOf(task)))) return false;
    await storeOutputs(store, startedAt);
    justBuilt.add(store.folder);
    return true;
  }

  // Under `--excludeTaskDependencies` the cached step is not in the run, and the copy may be of any age.
  const isCachedStepInRun = Object.values(context.taskGraph?.tasks ?? {}).some(
    (other) => other.target.project === id.project && other.target.target === outputs.cachedStep,
  );
  return (
    justBuilt.has(store.folder) ||
    (isCachedStepInRun && (await restoreOutputs(store))) ||
    runTaskJob(task, jobOf(task))
  );
});

export { batch, single as default };
