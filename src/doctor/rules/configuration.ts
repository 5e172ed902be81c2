import { readSpodrLock } from '../../install/shared/spodrlock.js';
import { turboOf } from '../../tasks/turbo.js';
import { defineRule } from '../rule.js';

/** Reads the files that only some commands read. One that cannot be read ends the rule, as its fault. */
export const configuration = defineRule<string>({
  name: 'configuration',
  find: ({ area, projects }) => [
    ...area.warnings,
    ...readSpodrLock(area.root).warnings,
    ...[...new Set(projects.map(({ repo }) => repo))].flatMap(
      (repo) => turboOf(repo, area.projects)?.warnings ?? [],
    ),
  ],
  describe: (message) => ({ level: 'warning', message, hint: 'Correct that file.' }),
});
