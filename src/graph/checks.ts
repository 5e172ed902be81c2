import type { NxJsonConfiguration } from '@nx/devkit';
import { closure, graphOf } from '../area/graph.js';
import type { Area, Project } from '../area/model.js';
import { VARIABLE_PREFIX } from '../cache/layout.js';
import { linkedSiblings } from '../link/state.js';
import { LankError } from '../platform/errors.js';
import { type NxProjects, nxProjectsOf } from './dependencies.js';
import { DEFAULT_NAMED_INPUTS, expandInputs, type Input, projectFileset } from './inputs.js';
import { projectMark, targetMark } from './metadata.js';
import { EXECUTORS } from './options.js';

/** Whether a sibling's edit reaches the hash through an input: a dependency's named input, or a variable of ours. */
function followsSiblings(input: Input): boolean {
  if (typeof input === 'string') return input.startsWith('^') && !projectFileset(input);
  return 'env' in input ? input.env.startsWith(VARIABLE_PREFIX) : 'input' in input && 'dependencies' in input;
}

/** Refuses a run with a cached target that could hit although a sibling has changed. */
export function refuseStaleHits(
  area: Area,
  nxJson: NxJsonConfiguration,
  projects: NxProjects,
  targetsInRun: ReadonlySet<string>,
): void {
  const inNx = nxProjectsOf(area, projects);
  const isUnseen = (project: Project) => Boolean(projectMark(inNx.get(project)?.config)?.standIn);
  const usesUnseen = (project: Project) =>
    [...closure([project], graphOf(area).dependenciesOf)].some((other) => {
      const linked = linkedSiblings(area, other);
      return area.projects.some((sibling) => linked.has(sibling.name) && isUnseen(sibling));
    });

  for (const [project, { name, config }] of inNx) {
    for (const [targetName, target] of Object.entries(config.targets ?? {})) {
      if (!target.cache || !targetsInRun.has(targetName)) continue;
      const refuse = (detail: string, remedy: string): never => {
        const isUnshielded =
          target.executor === EXECUTORS.script && !nxJson.targetDefaults?.[EXECUTORS.script];
        const hint = isUnshielded
          ? `Run \`nx sync\`, which adds "${EXECUTORS.script}": {} to targetDefaults.`
          : `${remedy}, or turn its cache off.`;
        throw new LankError('E_UNCACHEABLE', `${name}:${targetName} cannot be cached safely`, {
          detail,
          hint,
        });
      };
      const { inputs = ['default', '^default'] } = target;
      const named = { ...DEFAULT_NAMED_INPUTS, ...nxJson.namedInputs, ...config.namedInputs };
      const filesets = expandInputs(inputs, named).flatMap((input) => projectFileset(input) ?? []);
      const ofDependencies = filesets.find((fileset) => fileset.ofDependencies);

      if (isUnseen(project)) {
        const where = `${name} lies outside of what Nx can see`;
        const own = filesets.find((fileset) => !fileset.ofDependencies);
        const output = target.outputs?.find((path) => /^!?\{projectRoot\}/.test(path));
        if (own)
          refuse(
            `${where}, and its input "${own.pattern}" cannot be followed there.`,
            'Use a named input whose files git sees, inside the repo',
          );
        if (output)
          refuse(
            `${where}, and its output "${output}" cannot be restored there.`,
            'Make it a script whose outputs lie in folders of the repo',
          );
        if (targetMark(target).outputs?.role === 'restore')
          refuse(
            'This step must run every time, to restore the outputs.',
            `Take "cache" out of "${EXECUTORS.script}" in targetDefaults`,
          );
      } else if (ofDependencies && !inputs.some(followsSiblings) && usesUnseen(project)) {
        refuse(
          `Its input "^${ofDependencies.pattern}" cannot see into a linked sibling.`,
          'Run `nx sync`. If that is not enough, add "^default" to its inputs',
        );
      }
    }
  }
}
