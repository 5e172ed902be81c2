import type { NxJsonConfiguration } from '@nx/devkit';
import type { Project } from '../area/model.js';
import { neverRepeated, takeFingerprints } from '../cache/fingerprints.js';
import { recordHashedList } from '../cache/hashed-list.js';
import type { Workspace } from '../cache/sources.js';
import { graphDependencies, type NxProjects, nxProjectsOf } from './dependencies.js';
import { finalInputs, isFingerprint, SKIPPED } from './inputs.js';
import type { Run } from './invocation.js';
import { changesLinks } from './link-state.js';
import { projectMark } from './metadata.js';
import { planNodes } from './nodes.js';
import { EXECUTORS, type PluginOptions, withDefaults } from './options.js';

interface Context {
  nxJson: NxJsonConfiguration;
  options: PluginOptions | undefined;
  projects: NxProjects;
  run: Run;
  /** The projects whose links this run may change. */
  unsettled: ReadonlySet<Project>;
}

/** The variables that carry the real files into the hashes of a run's cached targets. */
export async function fileVariables(
  workspace: Workspace,
  { nxJson, options, projects, run, unsettled }: Context,
): Promise<Record<string, string>> {
  const isAnyCached = run.targets.some(
    (target) => target.cache && !changesLinks(target) && target.executor !== EXECUTORS.bootstrap,
  );
  if (!isAnyCached) return { [SKIPPED.files]: neverRepeated() };

  const { root, area } = workspace;
  const inNx = nxProjectsOf(area, projects);
  const standInStateOf = (project: Project) => projectMark(inNx.get(project)?.config)?.standIn ?? false;
  const { variables } = planNodes({ root, area, nxJson, options: withDefaults(options), standInStateOf });
  const fingerprints = await takeFingerprints(workspace, [...variables.values()], {
    graphDependenciesOf: graphDependencies(area, projects),
    linksMayChange: (project) => unsettled.has(project),
    lacksSurroundings: (project) => {
      const config = inNx.get(project)?.config;
      return Object.values(config?.targets ?? {}).some(
        (target) => config && target.cache && !finalInputs(nxJson, config, target).some(isFingerprint),
      );
    },
  });
  for (const project of area.projects) recordHashedList(root, project, fingerprints.describe(project));
  const values = [...variables].map(
    ([name, fingerprint]) => [name, fingerprints.valueOf(fingerprint)] as const,
  );
  return { [SKIPPED.files]: '', ...Object.fromEntries(values) };
}
