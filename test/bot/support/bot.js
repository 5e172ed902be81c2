import { createSandbox } from '../../support/area.js';
import { words } from '../../support/sandbox.js';
import { startGitHub, TOKEN } from './github.js';

/** A transform that shows when it was applied twice. */
export const SHOUT = `module.exports = (obj, callback) => callback(null, obj.contents.replace('hello', 'hello!'));`;
export const HELLO = { 'README.md': 'hello\n' };
export const CHANGE = '--files README.md --transform shout.js --branch-dest shout --msg Shout';
export const TO_PR = `--action branch-to-pr ${CHANGE}`;

/** A folder with shout.js, and a server with these repos of `acme`, each of which is in the result by name. */
export async function createBot(repos, sandbox = createSandbox()) {
  const github = await startGitHub(sandbox.path('../server'));
  sandbox.write('shout.js', SHOUT);
  sandbox.env = {
    GH_TOKEN: TOKEN,
    GITHUB_TOKEN: undefined,
    GH_ENTERPRISE_TOKEN: undefined,
    GH_HOST: undefined,
    NODE_OPTIONS: `--import=${new URL('short-waits.js', import.meta.url)}`,
  };
  const tryBot = (args, options) =>
    sandbox.tryLank(['bot', '--gh-host', github.origin, ...words(args)], options);
  const bot = (args, options) => sandbox.lank(['bot', '--gh-host', github.origin, ...words(args)], options);
  const json = async (args) => JSON.parse((await bot([...words(args), '--format=json'])).stdout);
  const made = Object.entries(repos).map(([name, files]) => [name, github.addRepo(`acme/${name}`, files)]);
  return { sandbox, github, tryBot, bot, json, ...Object.fromEntries(made) };
}
