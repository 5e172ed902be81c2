import { CUT_MARK } from '../../area/cut-mark.js';
import type { Repo } from '../../area/model.js';
import { holderFileOf, undoInterrupted, workFolderOf } from '../../install/interrupted.js';
import { entryAt } from '../../platform/files.js';
import { isRunning } from '../../platform/process-id.js';
import { readStored } from '../../platform/stored.js';
import { defineRule } from '../rule.js';

export const interruptedInstall = defineRule<{ repo: Repo; runningAs: number | undefined }>({
  name: 'interrupted-install',
  find({ projects }) {
    const cut = new Set(projects.filter(({ manifest }) => CUT_MARK in manifest).map(({ repo }) => repo));
    return [...new Set(projects.map(({ repo }) => repo))]
      .filter((repo) => cut.has(repo) || entryAt(workFolderOf(repo)))
      .map((repo) => {
        const { pid, start } = readStored(holderFileOf(repo), 1) ?? {};
        const isHeld =
          typeof pid === 'number' && isRunning({ pid, start: typeof start === 'string' ? start : undefined });
        return { repo, runningAs: isHeld ? pid : undefined };
      });
  },
  describe: ({ repo, runningAs }) =>
    runningAs === undefined
      ? {
          level: 'fault',
          message: `An install in ${repo.name} was killed, and may have left its manifests cut down and its links out.`,
          hint: 'Run `lank doctor --fix` to put them back, and `lank bootstrap` to finish the install.',
          path: repo.dir,
        }
      : {
          level: 'warning',
          message: `Process ${runningAs} is installing in ${repo.name}, whose links are out until it ends.`,
          hint: 'Wait for it, and run `lank doctor` again.',
          path: repo.dir,
        },
  fix: ({ repo, runningAs }, { area, log }) =>
    runningAs === undefined
      ? {
          action: `put back what the install left in ${repo.name}`,
          apply: () => undoInterrupted({ ...area, repos: [repo] }, log),
        }
      : undefined,
});
