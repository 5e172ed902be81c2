import { recordOf } from '../platform/json.js';
import type { TextFile } from '../platform/text.js';
import type { Settings } from './model.js';
import { spellingCheck } from './spelling.js';

const words = (text: string) => text.trim().split(/\s+/);

const misspeltOptions = spellingCheck(
  words(`
    packages version command commands useWorkspaces npmClient npmClientArgs publishConfig bootstrapConfig
    hoist nohoist concurrency stream parallel loglevel scope ignore since private forceLocal rejectCycles
    includeDependencies includeDependents excludeDependents includeFilteredDependencies includeFilteredDependents
    allowBranch ignoreChanges ignoreScripts ignorePrepublish conventionalCommits changelog changelogPreset
    createRelease message exact preid forcePublish gitRemote gitTagVersion tagVersionPrefix commitHooks
    signGitCommit signGitTag registry distTag preDistTag contents canary cdVersion npmTag
  `),
);
const misspeltCommands = spellingCheck(words('bootstrap version publish changed updated exec run clean'));

/** A warning for each key of a lerna.json that looks like a slip, at the top or in a command's block. */
export function misspeltSettings(written: Settings, file: TextFile): string[] {
  const commands = { ...recordOf(written.commands), ...recordOf(written.command) };
  return [
    ...misspeltCommands(commands, () => file),
    ...[written, ...Object.values(commands)].flatMap((block) => misspeltOptions(recordOf(block), () => file)),
  ];
}
