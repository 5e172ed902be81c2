import { homedir, tmpdir } from 'node:os';
import { join } from 'node:path';
import { digest } from './digest.js';
import { isFile } from './files.js';
import { parseJsonObject } from './json.js';
import { readText } from './text.js';

export const LOCKFILES: Readonly<Record<string, string>> = {
  'pnpm-lock.yaml': 'pnpm',
  'yarn.lock': 'yarn',
  'package-lock.json': 'npm',
  'npm-shrinkwrap.json': 'npm',
  'bun.lock': 'bun',
  'bun.lockb': 'bun',
};

/** The package manager that the nearest of the folders names in `packageManager`, or has a lockfile of. */
export function detectPackageManager(folders: readonly string[]): string | undefined {
  for (const folder of folders) {
    const manifest = join(folder, 'package.json');
    const declared = isFile(manifest) ? parseJsonObject(readText(manifest)).packageManager : undefined;
    const named = typeof declared === 'string' ? /^(npm|pnpm|yarn|bun)(@|$)/.exec(declared)?.[1] : undefined;
    const manager = named ?? Object.entries(LOCKFILES).find(([file]) => isFile(join(folder, file)))?.[1];
    if (manager) return manager;
    if (isFile(join(folder, 'pnpm-workspace.yaml'))) return 'pnpm';
  }
  return undefined;
}

export function runScriptWords(manager: string, script: string, args: readonly string[]): string[] {
  // Only npm needs the separator; pnpm would pass it on to the script.
  return [manager, 'run', script, ...(manager === 'npm' && args.length > 0 ? ['--'] : []), ...args];
}

/** Left alone, pnpm would install the workspace of some folder above. */
export const pnpmScope = (isWorkspace: boolean) => (isWorkspace ? [] : ['--ignore-workspace']);

/** Two of Yarn 1 at once damage the cache that they share. */
export const yarnMutex = () =>
  `--mutex=file:${join(tmpdir(), `lank-yarn-${digest([homedir(), process.env.YARN_CACHE_FOLDER], 12)}`)}`;

/** Points each package manager at a registry, by the variable that it reads. */
export const registryVariables = (url: string) => ({
  npm_config_registry: url,
  YARN_REGISTRY: url,
  YARN_NPM_REGISTRY_SERVER: url,
});

const MANAGER = /(^|[\\/])(npm|npm-cli|pnpm|yarn|yarnpkg|bun)(@\S+|\.(c?js|cmd|exe|ps1))?$/i;
const INSTALL_VERBS = new Set(
  (
    'install i in isntall ci clean-install it install-test cit install-ci-test add remove rm r un uninstall ' +
    'update up upgrade upgrade-interactive prune dedupe ddp link unlink fix ' +
    'ins inst insta instal isnt isnta isntal ic install-clean isntall-clean clean-install-test sit udpate u ln uni dislink focus'
  ).split(' '),
);
const OTHER_VERBS = new Set([
  'run',
  'run-script',
  'exec',
  'x',
  'dlx',
  'test',
  'start',
  'view',
  'info',
  'why',
]);

/** Whether a shell line has a package manager rewrite node_modules. */
export function isInstall(line: string): boolean {
  return line.split(/[;&|()\n]+/).some((command) => {
    const words = command.split(/[\s'"]+/).filter(Boolean);
    const at = words.findIndex((word) => MANAGER.test(word));
    if (at < 0) return false;
    const rest = words.slice(at + 1);
    if (rest.some((word) => /^(-g|--global|-v|--version|-h|--help)$/.test(word))) return false;
    const verb = rest.find((word) => INSTALL_VERBS.has(word) || OTHER_VERBS.has(word));
    if (verb) return INSTALL_VERBS.has(verb);
    // Yarn with nothing but flags, and their values, installs.
    const isFlagOrValue = (word: string, index: number) =>
      word.startsWith('-') || /^--(?!silent|verbose)[^=]+$/.test(rest[index - 1] ?? '');
    return /yarn[^\\/]*$/i.test(words[at] ?? '') && rest.every(isFlagOrValue);
  });
}
