import { surveyLinks } from '../drift.js';
import { defineRule, faultOf, type Subject } from '../rule.js';

/** A linked node_modules on which `link` itself would fail, as with a damaged record. */
export const linkState = defineRule({
  name: 'link-state',
  find: (subject: Subject) => surveyLinks(subject).obstacles,
  describe: ({ site, error }) => ({ ...faultOf(error), project: site.project?.name, path: site.dir }),
});
