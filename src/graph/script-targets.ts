import { join } from 'node:path';
import type { Project } from '../area/model.js';
import { isStrings, recordOf } from '../platform/json.js';
import { runScriptWords } from '../platform/package-manager.js';
import { isWithin, relativePath } from '../platform/paths.js';
import { quoteWord } from '../platform/shell-words.js';
import { packageManagerOf } from '../run/job.js';
import { splitOutputs } from './declared.js';
import { withoutCycles } from './depends-on.js';
import { type Input, isFingerprint, NX_DEFAULT_INPUTS, translateInputs, type Translation } from './inputs.js';
import { type TargetMark, targetMark } from './metadata.js';
import { EXECUTORS } from './options.js';
import type { Target } from './target-defaults.js';
import { twoSteps } from './two-steps.js';

export interface TargetContext extends Translation {
  hasTarget: (project: Project, target: string) => boolean;
  restoresMayHit: boolean;
}

/** The outputs that Nx assumes for a `build` that declares none. */
const DEFAULT_OUTPUTS = { globs: ['dist', 'build', 'public'], undeclared: ['build', 'public'] };

/** Whether a script only hands its own name to Nx or lank, as `"test": "nx run-many -t test"` does. */
function callsItself({ root, project }: Translation, script: string): boolean {
  return (project.manifest.scripts?.[script] ?? '').split(/[;&|]+/).some((command) => {
    const words = command.split(/[\s,=]+/);
    // In a sibling, `nx` means that repo's own workspace.
    const runner = words.findIndex(
      (word) => word === 'lank' || (['nx', 'lerna'].includes(word) && isWithin(root, project.dir)),
    );
    const rest = runner < 0 ? [] : words.slice(runner + 1);
    return rest[0] !== 'exec' && rest.some((word) => word === script || word === `${project.name}:${script}`);
  });
}

/** Puts the real folder where a target's options say `{projectRoot}`. */
function withRealPaths<T>(value: T, { root, project }: Translation): T {
  const path = JSON.stringify(relativePath(root, project.dir)).slice(1, -1);
  return value === undefined
    ? value
    : (JSON.parse(JSON.stringify(value).replaceAll('{projectRoot}', () => path)) as T);
}

/** A target that only runs a script or a shell line, as one of ours. Only ours can restore outputs outside the workspace. */
function asScriptTarget(
  context: Translation,
  name: string,
  target: Target,
): [Target, TargetMark] | undefined {
  const { root, project } = context;
  const { executor = 'nx:run-commands', command: shorthand, options = {}, ...rest } = target;
  if ([EXECUTORS.script, 'nx:run-script'].includes(executor) && shorthand === undefined) {
    return [
      { ...rest, executor: EXECUTORS.script, options: { script: name, ...options } },
      targetMark(target),
    ];
  }
  const {
    command = shorthand,
    cwd,
    env,
    ...others
  } = withRealPaths<Record<string, unknown>>({ command: shorthand, ...options }, context);
  const isPlain =
    typeof command === 'string' &&
    !command.includes('{args') &&
    Object.keys({ ...others, ...rest.configurations }).length === 0;
  if (!isPlain || ![EXECUTORS.exec, 'nx:run-commands'].includes(executor)) return undefined;
  const folder =
    executor === EXECUTORS.exec
      ? project.dir
      : join(root, typeof cwd === 'string' ? cwd.replace('{workspaceRoot}', '.') : '.');
  const mark = {
    command: command.replaceAll('{projectName}', project.name),
    cwd: relativePath(project.dir, folder),
    env: recordOf(env) as Record<string, string>,
  };
  return [{ ...rest, executor: EXECUTORS.script }, mark];
}

/** Nx holds other tasks back while a batch runs, and gives a batch no terminal. So what never ends is no batch. */
function asContinuous({ root, area, project }: Translation, target: Target): Target {
  // Nx appends the user's arguments in place of the empty one.
  const words = runScriptWords(packageManagerOf(area, project), String(target.options?.script), ['']).slice(
    0,
    -1,
  );
  const options = { command: words.map(quoteWord).join(' '), cwd: relativePath(root, project.dir) };
  return { ...target, executor: 'nx:run-commands', options };
}

/** The Nx targets for one declared target: itself, and before it a cached step where outputs lie out of Nx's reach. */
export function bridgeTarget(context: TargetContext, name: string, declared: Target): [string, Target][] {
  const { area, project, unseen, hasTarget } = context;
  const isScript = declared.executor === EXECUTORS.script;
  if (isScript && callsItself(context, String(declared.options?.script))) return [];
  const [converted, mark] = (unseen || isScript ? asScriptTarget(context, name, declared) : undefined) ?? [];
  const source = converted ?? (unseen ? withOptionsAtRealPaths(declared, context) : declared);

  // A function of the workspace's lankfile imports its tools from there, whichever project it runs for.
  const usesWorkspacePackages = context.usesWorkspacePackages || mark?.function?.file.includes('/') === false;
  const ownPackages: Input[] = usesWorkspacePackages ? [] : [{ externalDependencies: [] }];
  const inputs = translateInputs({ ...context, usesWorkspacePackages }, [
    ...(source.inputs ?? NX_DEFAULT_INPUTS),
    ...ownPackages,
  ]);
  const target: Target = {
    ...source,
    inputs,
    ...(source.dependsOn && { dependsOn: withoutCycles(area, project, source.dependsOn, hasTarget) }),
  };
  if (!mark) return [[name, target]];
  const runsScript = mark.command === undefined && !mark.function && !mark.nothing;
  if (target.continuous && runsScript) return [[name, asContinuous(context, target)]];

  const variables = inputs.filter(isFingerprint).map(({ env }) => env);
  const marked = (step: Target, description?: string): Target => ({
    ...step,
    metadata: { description, ...step.metadata, lank: { ...mark, variables } },
  });
  const description = runsScript ? project.manifest.scripts?.[String(target.options?.script)] : mark.command;
  // Nx restores a batch's hits before any of it runs, which is too early for a `build` that comes after a `clean`.
  const followsOwnTask = target.dependsOn?.some((entry) =>
    typeof entry === 'string' ? !entry.startsWith('^') : !entry.dependencies,
  );
  if (!unseen && !(target.cache && followsOwnTask)) return [[name, marked(target, description)]];

  const { globs: declaredGlobs, others } = splitOutputs(project, target);
  const { globs, undeclared } =
    (name === 'build' || target.options?.script === 'build') && !isStrings(target.outputs)
      ? DEFAULT_OUTPUTS
      : { globs: declaredGlobs, undeclared: mark.sharedOutputs ?? [] };
  if (!target.cache || globs.length === 0)
    return [[name, marked({ ...target, outputs: others }, description)]];

  // A task that runs first may empty the real folder after the receipt was checked.
  const mayHit = !followsOwnTask && context.restoresMayHit;
  return twoSteps(project, name, marked(target, description), { globs, undeclared, others, mayHit });
}

function withOptionsAtRealPaths(
  { command, options, configurations, ...rest }: Target,
  context: Translation,
): Target {
  return { ...rest, ...withRealPaths({ command, options, configurations }, context) };
}
