import { join } from 'node:path';
import { findEdges } from '../../area/edges.js';
import type { Edge, Project } from '../../area/model.js';
import { recordOf } from '../../platform/json.js';
import { relativePath } from '../../platform/paths.js';
import type { Edit } from '../model.js';
import { follows, type Scope, unitOf } from './candidates.js';
import { rewriteSpec } from './ranges.js';
import type { Versions } from './versions.js';

export interface RangeChange {
  edge: Edge;
  edit: Edit;
}

/** The catalog that a spec names, if it names one. */
export const catalogOf = (spec: string) =>
  spec.startsWith('catalog:') ? spec.slice('catalog:'.length) || 'default' : undefined;

/** The spec of an edge, looked up in its catalog where it names one. */
export function specOf({ from, key, spec }: Pick<Edge, 'from' | 'key' | 'spec'>): string {
  const catalog = catalogOf(spec);
  const entry = catalog === undefined ? spec : recordOf(from.repo.monorepo?.catalogs[catalog])[key];
  return typeof entry === 'string' ? entry : spec;
}

/** The area's edges, and those of the monorepo roots, which are no projects but have ranges and lockfiles too. */
export function edgesWithRoots({ area }: Scope, roots: readonly Project[]): Edge[] {
  if (roots.length === 0) return [...area.edges];
  // The roots come first, so that a package of the same name replaces them as a target.
  const fromRoots = findEdges([...roots, ...area.projects], area.forceLocal).filter(
    ({ from, to }) => roots.includes(from) && !roots.includes(to),
  );
  return [...area.edges, ...fromRoots];
}

/** The ranges to rewrite for new versions, and what the user should know about them. */
export function planRanges(
  scope: Scope,
  edges: readonly Edge[],
  versions: Versions,
): { changes: RangeChange[]; warnings: string[] } {
  const changes: RangeChange[] = [];
  const warnings: string[] = [];
  for (const edge of edges.filter(follows)) {
    const { from, to, key, section } = edge;
    const version = versions.get(to);
    if (version === undefined) continue;
    const unit = scope.units.find(({ projects }) => projects.some(({ repo }) => repo === from.repo));
    const isReleased = versions.has(from);
    const spec = specOf(edge);
    const upstream = unitOf(scope, to).options;
    const next = rewriteSpec(spec, version, {
      exact: unit?.options.exact,
      onlyIfBroken: section === 'peerDependencies' || !isReleased,
      tagPrefixes: [
        unit?.options.gitVersionPrefix,
        upstream.tagVersionPrefix,
        to.name + (upstream.tagVersionSeparator ?? '@'),
      ].flatMap((prefix) => prefix ?? []),
    });
    if (next === spec) continue;
    // Inside a repo a range that stops matching would break the install, so it moves even in an unreleased package.
    if (!isReleased && !unit?.projects.includes(to)) {
      warnings.push(
        `${from.name} is not released, and stays on ${key}@${spec} although that is at ${version} now.`,
      );
      continue;
    }
    if (section === 'peerDependencies')
      warnings.push(`${from.name}: the peer range of ${key} is raised from ${spec} to ${next}.`);
    else if (!edge.satisfied)
      warnings.push(
        `${from.name} wanted ${key}@${spec}, which the checkout was not. It moves to ${next}; --no-force-local leaves it.`,
      );

    const catalog = catalogOf(edge.spec);
    const [file, path] =
      catalog === undefined
        ? [join(from.dir, 'package.json'), [section, key]]
        : [join(from.repo.dir, 'pnpm-workspace.yaml'), ['catalogs', catalog, key]];
    changes.push({ edge, edit: { file: relativePath(scope.area.root, file), path, from: spec, to: next } });
  }
  return { changes, warnings };
}
