import { withForceLocal } from '../area/load.js';
import type { Area, Project } from '../area/model.js';
import { prepareLink } from '../link/link.js';
import { LINK_MODES } from '../link/modes.js';
import { linkWarnings } from '../link/report.js';
import { linkedSiblings } from '../link/state.js';
import { digest } from '../platform/digest.js';
import { asLankError } from '../platform/errors.js';
import { flagValue } from './invocation.js';
import { EXECUTORS } from './options.js';
import type { Target } from './target-defaults.js';

/**
 * A digest of a project's links while the run's link targets would find nothing to do, and otherwise undefined.
 * Only the first may be a cache hit.
 */
export function settledLinks(
  area: Area,
  project: Project,
  targets: readonly Target[],
  argv: readonly string[],
): string | undefined {
  const digests = targets.map(({ executor, options, configurations = {}, dependsOn = [] }) => {
    // What runs first may be an install, and a configuration may ask for another mode.
    if (executor !== EXECUTORS.link || dependsOn.length > 0 || Object.keys(configurations).length > 0)
      return undefined;
    const mode = LINK_MODES.find(
      (known) => known === (flagValue(argv, 'mode') ?? options?.mode ?? 'symlink'),
    );
    const forceLocal = flagValue(argv, 'forceLocal', 'force-local') ?? options?.forceLocal;
    const ruled = withForceLocal(
      area,
      forceLocal === undefined ? undefined : forceLocal !== false && forceLocal !== 'false',
    );
    try {
      if (mode === undefined || prepareLink(ruled, [project], { mode }).plans.length > 0) return undefined;
    } catch (error) {
      // The task will meet the same fault, and report it.
      if (asLankError(error)) return undefined;
      throw error;
    }
    // The warnings are in it because a hit replays them.
    return [mode, [...linkedSiblings(ruled, project)], linkWarnings(ruled, [project])];
  });
  return digests.includes(undefined) ? undefined : digest(digests);
}
