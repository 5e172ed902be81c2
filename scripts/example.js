// Makes four separate git repos in a scratch folder, adds the packed plugin to one, and links and tests them through Nx.
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';

const checkout = join(import.meta.dirname, '..');
const area = mkdtempSync(join(tmpdir(), 'lank-example-'));
const shop = join(area, 'shop');
// This script is itself an Nx task, and the example's Nx must not take itself for part of that run.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(NX_|npm_(package|lifecycle))/.test(name)),
);

const quietly = (cwd, file, ...args) =>
  execFileSync(file, args, { cwd, env, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] });

function show(...args) {
  console.log(`\n$ npx ${args.join(' ')}`);
  execFileSync('npx', args, {
    cwd: shop,
    env: { ...env, NX_DAEMON: 'false', NX_TUI: 'false' },
    stdio: 'inherit',
  });
}

function write(path, content) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, typeof content === 'string' ? content : `${JSON.stringify(content, null, 2)}\n`);
}

function commit(dir) {
  quietly(dir, 'git', 'add', '-A');
  const identity = [
    '-c',
    'user.name=Example',
    '-c',
    'user.email=example@example.com',
    '-c',
    'commit.gpgSign=false',
  ];
  quietly(dir, 'git', ...identity, 'commit', '-q', '-m', 'Example');
}

function addRepo(name, code, assertion) {
  const dir = join(area, name);
  write(join(dir, 'package.json'), {
    name: `@example/${name}`,
    version: '1.0.0',
    type: 'module',
    exports: './index.js',
    scripts: { test: 'node test.js' },
  });
  write(join(dir, 'index.js'), `${code}\n`);
  write(
    join(dir, 'test.js'),
    `import assert from 'node:assert';\nimport ${name} from './index.js';\n\nconsole.log(${assertion[0]});\nassert.equal(${assertion.join(', ')});\n`,
  );
  write(join(dir, '.gitignore'), 'node_modules\n.nx\n');
  quietly(dir, 'git', '-c', 'init.defaultBranch=main', 'init', '-q');
  return () => {
    const needs = [...code.matchAll(/from '(.*)'/g)].map(
      ([, dependency]) => `dependencies.${dependency}=^1.0.0`,
    );
    if (needs.length > 0) quietly(dir, 'npm', 'pkg', 'set', ...needs);
    commit(dir);
  };
}

const finishers = [
  addRepo('money', 'export default (cents) => `$${(cents / 100).toFixed(2)}`;', ['money(150)', "'$1.50'"]),
  addRepo(
    'cart',
    "import money from '@example/money';\n\nexport default (prices) => money(prices.reduce((a, b) => a + b));",
    ['cart([100, 250])', "'$3.50'"],
  ),
  addRepo(
    'ui',
    "import money from '@example/money';\n\nexport default (name, cents) => `${name}: ${money(cents)}`;",
    ["ui('Tea', 250)", "'Tea: $2.50'"],
  ),
  addRepo(
    'shop',
    "import cart from '@example/cart';\nimport ui from '@example/ui';\n\nexport default () => `${ui('Tea', 250)}, total ${cart([250, 250])}`;",
    ['shop()', "'Tea: $2.50, total $5.00'"],
  ),
];

console.log(`Installing Nx and the packed plugin in ${shop}`);
const [{ filename }] = JSON.parse(
  quietly(checkout, 'npm', 'pack', '--ignore-scripts', '--json', '--pack-destination', area),
);
const { version } = JSON.parse(readFileSync(join(checkout, 'node_modules/nx/package.json'), 'utf8'));
// The libraries were never published, so the app names them only after its install.
quietly(
  shop,
  'npm',
  'install',
  '--save-dev',
  '--prefer-offline',
  '--ignore-scripts',
  `nx@${version}`,
  join(area, filename),
);
write(join(shop, 'nx.json'), {
  analytics: false,
  neverConnectToCloud: true,
  targetDefaults: { test: { cache: true } },
});
for (const finish of finishers) finish();

show('nx', 'g', 'nx-lank:init', '--no-interactive');
commit(shop);
show('nx', 'run-many', '-t', 'lank-link');
show('nx', 'run-many', '-t', 'test', '--output-style=static');

console.log(`
The example is in ${area}. To see its graph:

  cd ${shop} && npx nx graph

Then edit ../money/index.js, and run \`npx nx run-many -t test\` again.`);
