import { posix } from 'node:path';
import type { NxJsonConfiguration, ProjectConfiguration } from '@nx/devkit';
import type { Project } from '../area/model.js';
import { standInOf } from '../cache/layout.js';
import { fromRepoRoot } from '../cache/patterns.js';
import type { OutputsOf } from '../cache/sources.js';
import { isStrings, recordOf } from '../platform/json.js';
import { EXECUTORS } from './options.js';
import { defaultsFor, mergeTargets, type Target } from './target-defaults.js';

const LIFECYCLE =
  /^((pre|post)?(install|uninstall|prepare|publish|version|dependencies)|(pre|post)pack|prepublishOnly)$/;

/** The `nx` key of a project's package.json. */
export function nxKeyOf({
  manifest,
}: Project): Partial<ProjectConfiguration> & { includedScripts?: unknown } {
  return recordOf(manifest.nx);
}

export function scriptNames(project: Project): string[] {
  const scripts = project.manifest.scripts ?? {};
  const { includedScripts } = nxKeyOf(project);
  if (isStrings(includedScripts)) return includedScripts.filter((name) => Object.hasOwn(scripts, name));
  // The package manager runs `pretest` with `test`.
  const isHook = (name: string) =>
    /^(pre|post)/.test(name) && Object.hasOwn(scripts, name.replace(/^(pre|post)/, ''));
  return Object.keys(scripts).filter((name) => !LIFECYCLE.test(name) && !isHook(name));
}

/** A project's targets as any Nx project would have them: its scripts, under `targetDefaults`, under its `nx` key. */
export function declaredTargets(
  nxJson: NxJsonConfiguration,
  project: Project,
  root: string,
): Map<string, Target> {
  const own = recordOf(nxKeyOf(project).targets) as Record<string, Target | undefined>;
  const scripts = scriptNames(project);
  return new Map(
    [...new Set([...scripts, ...Object.keys(own)])].map((name) => {
      const target = recordOf(own[name]) as Target;
      const isScript =
        scripts.includes(name) && target.executor === undefined && target.command === undefined;
      const base = isScript ? { executor: EXECUTORS.script, options: { script: name } } : {};
      return [name, mergeTargets(mergeTargets(defaultsFor(nxJson, project, root, name), base), target)];
    }),
  );
}

/** A `{projectRoot}/…` path as a glob from the project's folder. Undefined where it is none, or leaves the repo. */
export function projectGlob(project: Project, pattern: string): string | undefined {
  const [, not, rest] = /^(!?)\{projectRoot\}(?:\/+|$)(.*)$/s.exec(pattern) ?? [];
  if (not === undefined || rest === undefined || /\{(projectRoot|workspaceRoot)\}/.test(rest))
    return undefined;
  const glob = posix.normalize(rest.replaceAll('{projectName}', project.name));
  return /^\.\.(\/|$)/.test(fromRepoRoot(project, glob)) ? undefined : not + glob;
}

/** Splits a target's outputs into globs from the project's folder, and the rest, which are Nx's own business. */
export function splitOutputs(
  project: Project,
  { outputs = [], options }: Target,
): { globs: string[]; others: string[] } {
  const split = { globs: [] as string[], others: [] as string[] };
  for (const output of outputs) {
    const filled = output.replace(/\{options\.(\w+)\}/g, (token, key: string) =>
      typeof options?.[key] === 'string' ? options[key] : token,
    );
    const glob = projectGlob(project, filled);
    // With the whole project as output, no file would be left to count as a source.
    if (glob === undefined || /^(\.\.?\/?)+(\*\*(\/\*)?|\*)?$|^(\*\*(\/\*)?|\*)$/.test(glob))
      split.others.push(output);
    else split.globs.push(glob);
  }
  return split;
}

export function declaredOutputs(nxJson: NxJsonConfiguration): OutputsOf {
  return (project) =>
    [...declaredTargets(nxJson, project, standInOf(project)).values()].map(
      (target) => splitOutputs(project, target).globs,
    );
}
