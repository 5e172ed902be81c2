import type { Area, DependencySection, Project } from './model.js';

export type Neighbours<T = Project> = (item: T) => Iterable<T>;

/** The local edges of an area, ready to be walked. */
export interface ProjectGraph {
  dependenciesOf: (project: Project) => readonly Project[];
  dependentsOf: (project: Project) => readonly Project[];
  /** The dependencies that must go first: all of them, less the edges at which cycles are broken. */
  predecessorsOf: (project: Project) => readonly Project[];
  /** Each cycle from the source of its broken edge, round to that project again. */
  cycles: readonly (readonly Project[])[];
}

/** The higher the number, the sooner an edge gives way in a cycle. */
const WEAKNESS: Record<DependencySection, number> = {
  dependencies: 0,
  optionalDependencies: 1,
  peerDependencies: 2,
  devDependencies: 3,
};

/** Everything that can be reached from the starts, with the item from which each was first reached. */
export function walk<T>(starts: Iterable<T>, next: Neighbours<T>): Map<T, T | undefined> {
  const reached = new Map<T, T | undefined>([...starts].map((start) => [start, undefined]));
  for (const item of reached.keys()) {
    for (const neighbour of next(item)) if (!reached.has(neighbour)) reached.set(neighbour, item);
  }
  return reached;
}

/** The starts, and everything that can be reached from them. */
export function closure<T>(starts: Iterable<T>, next: Neighbours<T>): Set<T> {
  return new Set(walk(starts, next).keys());
}

/** The nearest wanted items behind an item, so that order holds through those that are not wanted. */
export function nearest<T>(item: T, next: Neighbours<T>, isWanted: (item: T) => boolean): T[] {
  return [...closure(next(item), (other) => (isWanted(other) ? [] : next(other)))].filter(isWanted);
}

function adjacency() {
  const sets = new Map<Project, Set<Project>>();
  return {
    add: (from: Project, to: Project) => sets.set(from, (sets.get(from) ?? new Set<Project>()).add(to)),
    has: (from: Project, to: Project) => sets.get(from)?.has(to) ?? false,
    of: (project: Project) => [...(sets.get(project) ?? [])],
  };
}

/** The projects in dependency order, as far as there is one: those on or behind a cycle are left out. */
function peel(projects: readonly Project[], before: Neighbours): Project[] {
  const done = new Set<Project>();
  for (let rest = projects; ;) {
    const ready = rest.filter((project) => [...before(project)].every((other) => done.has(other)));
    if (ready.length === 0) return [...done];
    for (const project of ready) done.add(project);
    rest = rest.filter((project) => !done.has(project));
  }
}

const graphs = new WeakMap<Area, ProjectGraph>();

export function graphOf(area: Area): ProjectGraph {
  const graph = graphs.get(area) ?? buildGraph(area);
  graphs.set(area, graph);
  return graph;
}

function buildGraph(area: Area): ProjectGraph {
  const byName = (a: Project, b: Project) => Number(a.name > b.name) - Number(a.name < b.name);
  // Strong edges go in first and an edge that would close a cycle stays out, so the result is the same every time.
  const edges = area.edges
    .filter(({ local }) => local)
    .sort(
      (a, b) => WEAKNESS[a.section] - WEAKNESS[b.section] || byName(a.from, b.from) || byName(a.to, b.to),
    );
  const [dependencies, dependents, predecessors] = [adjacency(), adjacency(), adjacency()];
  const distinct = edges.filter(({ from, to }) => {
    if (dependencies.has(from, to)) return false;
    dependencies.add(from, to);
    dependents.add(to, from);
    return true;
  });

  const acyclic = new Set(peel(area.projects, dependencies.of));
  const cycles: Project[][] = [];
  for (const { from, to } of distinct) {
    const reached = acyclic.has(to) ? undefined : walk([to], predecessors.of);
    if (!reached?.has(from)) {
      predecessors.add(from, to);
      continue;
    }
    const wayBack = closure([from], (project) => [reached.get(project) ?? project]);
    cycles.push([from, ...[...wayBack].reverse()]);
  }
  return {
    dependenciesOf: dependencies.of,
    dependentsOf: dependents.of,
    predecessorsOf: predecessors.of,
    cycles,
  };
}

/** The projects with dependencies first. */
export function inDependencyOrder(area: Area, projects: readonly Project[]): Project[] {
  const wanted = new Set(projects);
  return peel(area.projects, graphOf(area).predecessorsOf).filter((project) => wanted.has(project));
}

export function describeCycles(area: Area): string[] {
  return graphOf(area).cycles.map((cycle) => cycle.map(({ name }) => name).join(' -> '));
}

export function cycleWarnings(area: Area): string[] {
  return describeCycles(area).map((cycle) => `dependency cycle ${cycle}. The order ignores its first edge.`);
}
