import type { NxJsonConfiguration } from '@nx/devkit';
import type { Project } from '../area/model.js';
import { neverRepeated, takeFingerprints } from '../cache/fingerprints.js';
import { recordHashedList } from '../cache/hashed-list.js';
import type { Workspace } from '../cache/sources.js';
import { grouped } from '../platform/grouped.js';
import { graphDependencies, type NxProjects, nxProjectsOf } from './dependencies.js';
import { finalInputs, isFingerprint, SKIPPED } from './inputs.js';
import type { Run } from './invocation.js';
import { changesLinks } from './link-state.js';
import { projectMark } from './metadata.js';
import { EXECUTORS } from './options.js';
import { receiptVariables } from './receipt-variables.js';

interface Context {
  nxJson: NxJsonConfiguration;
  projects: NxProjects;
  words: readonly string[];
  run: Run;
  /** The projects whose links this run may change. */
  unsettled: ReadonlySet<Project>;
}

/** The variables that carry the real files, sources and outputs, into the hashes of a run's cached targets. */
export async function fileVariables(
  workspace: Workspace,
  { nxJson, projects, words, run, unsettled }: Context,
): Promise<Record<string, string>> {
  const isAnyCached = run.targets.some(
    (target) => target.cache && !changesLinks(target) && target.executor !== EXECUTORS.bootstrap,
  );
  if (!isAnyCached) return { [SKIPPED.files]: neverRepeated() };

  const { root, area } = workspace;
  const inNx = nxProjectsOf(area, projects);
  const variables = new Map(
    [...inNx].flatMap(([project, { config }]) =>
      Object.entries(projectMark(config)?.fingerprints ?? {}).map(([name, subject]) => [
        name,
        { project, subject },
      ]),
    ),
  );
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
  const values = [...variables].map(([name, fingerprint]) => ({
    name,
    project: fingerprint.project,
    value: fingerprints.valueOf(fingerprint),
  }));
  const ofProject = grouped(values, ({ project }) => project);
  const valuesOf = (project: Project) => ofProject(project).map(({ value }) => value);
  return {
    [SKIPPED.files]: '',
    ...Object.fromEntries(values.map(({ name, value }) => [name, value])),
    ...receiptVariables(workspace, { nxJson, projects, words, run, valuesOf }),
  };
}
