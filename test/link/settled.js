import { linkVariables } from '../../src/graph/link-state.js';

/**
 * What a project's link target hashes under Nx, which is undefined where it can never be a hit, and the projects
 * whose links it may change. `others` are the run's other targets.
 */
export function linkStateOf(area, project, argv, others = []) {
  const targets = [{ executor: 'nx-lank:link' }];
  const run = { targets: [...targets, ...others], byProject: new Map([[project, targets]]) };
  const unsettled = new Set();
  const [first, second] = [1, 2].map(() => Object.values(linkVariables(area, run, argv, unsettled)).at(-1));
  return { settled: first === second ? first : undefined, unsettled };
}
