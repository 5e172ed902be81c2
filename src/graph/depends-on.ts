import type { TargetConfiguration } from '@nx/devkit';
import { closure, graphOf, nearest } from '../area/graph.js';
import type { Area, Project } from '../area/model.js';
import { isStrings, recordOf } from '../platform/json.js';
import type { Target } from './target-defaults.js';

type DependsOn = NonNullable<TargetConfiguration['dependsOn']>;

/** Nx refuses `^build` over a cycle, so there it becomes a list of the dependencies, less the broken edge. */
export function withoutCycles(
  area: Area,
  project: Project,
  dependsOn: DependsOn,
  hasTarget: (project: Project, target: string) => boolean,
): DependsOn {
  const { cycles, dependenciesOf, predecessorsOf } = graphOf(area);
  if (cycles.length === 0) return dependsOn;
  return dependsOn.flatMap((entry): DependsOn => {
    const { dependencies, ...config } =
      typeof entry === 'string' ? { target: entry.slice(1), dependencies: entry.startsWith('^') } : entry;
    if (!dependencies) return [entry];
    const has = (other: Project) => hasTarget(other, config.target);
    // Nx looks through a dependency that lacks the target, and so would follow that one's broken edge too.
    const followed = closure([project], (other) => dependenciesOf(other).filter((next) => !has(next)));
    if (!cycles.some(([source]) => source && followed.has(source))) return [entry];
    const projects = nearest(project, predecessorsOf, has).map(({ name }) => name);
    return projects.length > 0 ? [{ ...config, projects }] : [];
  });
}

/** Targets are planned with package names, and Nx may know a project by another. */
export function withNxNames(
  nxNames: ReadonlyMap<string, string>,
  targets: Record<string, Target>,
): Record<string, Target> {
  const rename = <T>(entry: T): T => {
    const { projects } = recordOf(entry);
    return isStrings(projects)
      ? { ...entry, projects: projects.map((name) => nxNames.get(name) ?? name) }
      : entry;
  };
  return Object.fromEntries(
    Object.entries(targets).map(([name, { dependsOn, inputs, ...rest }]) => [
      name,
      {
        ...rest,
        ...(dependsOn && { dependsOn: dependsOn.map(rename) }),
        ...(inputs && { inputs: inputs.map(rename) }),
      },
    ]),
  );
}
