// Runs tests on another Node or Nx, which it installs first.
// Usage: node scripts/test-on.js [node@24] [nx@23] [arguments for Vitest]
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';

const args = process.argv.slice(2);
const versionOf = (tool) => args.find((arg) => arg.startsWith(`${tool}@`))?.split('@')[1];

const install = (file, words) => execFileSync(file, words, { stdio: 'inherit' });

/** conda-forge's build of Node, or without micromamba the one that npm's `node` package carries. */
function installNode(version) {
  const hasMamba = spawnSync('micromamba', ['--version']).status === 0;
  const folder = join(tmpdir(), `lank-node-${version}-${hasMamba ? 'conda' : 'npm'}`);
  const binary = join(folder, hasMamba ? 'bin/node' : 'node_modules/node/bin/node');
  if (existsSync(binary)) return binary;
  if (hasMamba) {
    const channel = ['--override-channels', '--channel', 'conda-forge'];
    install('micromamba', ['create', '--yes', '--prefix', folder, ...channel, `nodejs=${version}`]);
  } else {
    install('npm', [
      'install',
      '--prefix',
      folder,
      '--no-audit',
      '--ignore-scripts=false',
      `node@${version}`,
    ]);
  }
  return binary;
}

const node = versionOf('node') ? installNode(versionOf('node')) : process.execPath;
const env = {
  ...process.env,
  PATH: dirname(node) + delimiter + process.env.PATH,
  E2E_NX_VERSION: versionOf('nx'),
};
console.log(
  `Node ${execFileSync('node', ['-v'], { env })}`.trim(),
  `and Nx ${versionOf('nx') ?? 'as locked'}`,
);
const rest = args.filter((arg) => !/^(node|nx)@/.test(arg));
const { status } = spawnSync(node, ['node_modules/vitest/vitest.mjs', 'run', ...rest], {
  cwd: join(import.meta.dirname, '..'),
  env,
  stdio: 'inherit',
});
process.exitCode = status ?? 1;
