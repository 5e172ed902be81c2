import type { Conventions } from './conventions.js';
import type { Dependency } from './dependencies.js';
import type { NewFile } from './model.js';
import { bareName } from './names.js';

/** All that decides the files of a new package. */
export interface Blueprint extends Omit<Conventions, 'scope'> {
  name: string;
  description: string | undefined;
  private: boolean;
  bin: boolean;
  tags: readonly string[];
  repository: unknown;
  dependencies: readonly Dependency[];
  devDependencies: readonly Dependency[];
  usesNx: boolean;
  /** The lines of its own .gitignore. */
  ignored: readonly string[];
}

const json = (value: unknown) => `${JSON.stringify(value, null, 2)}\n`;
const lines = (...texts: string[]) => `${texts.join('\n')}\n`;

function section(dependencies: readonly Dependency[]): Record<string, string> | undefined {
  const sorted = dependencies.toSorted((a, b) => a.name.localeCompare(b.name, 'en'));
  return sorted.length > 0 ? Object.fromEntries(sorted.map(({ name, spec }) => [name, spec])) : undefined;
}

function manifestOf(blueprint: Blueprint): object {
  const { name, language, tags } = blueprint;
  const isTs = language === 'ts';
  const folder = isTs ? 'dist' : 'src';
  const main = `./${folder}/index.js`;
  const types = isTs ? './dist/index.d.ts' : undefined;
  const nx = {
    tags: tags.length > 0 ? tags : undefined,
    // Both scripts write dist, so Nx must not run them side by side.
    targets: isTs && blueprint.usesNx ? { test: { dependsOn: ['build'] } } : undefined,
  };
  return {
    name,
    version: blueprint.version,
    private: blueprint.private || undefined,
    description: blueprint.description,
    license: blueprint.license,
    author: blueprint.author,
    repository: blueprint.repository,
    type: blueprint.type,
    main,
    types,
    exports: { '.': isTs ? { types, default: main } : main, './package.json': './package.json' },
    bin: blueprint.bin ? { [bareName(name)]: `${folder}/cli.js` } : undefined,
    files: [folder],
    scripts: isTs
      ? { build: 'tsc', test: 'tsc && node --test', prepack: 'tsc' }
      : { build: 'node --check src/index.js', test: 'node --test' },
    dependencies: section(blueprint.dependencies),
    devDependencies: section(blueprint.devDependencies),
    publishConfig: blueprint.private ? undefined : blueprint.publishConfig,
    nx: (nx.tags ?? nx.targets) ? nx : undefined,
  };
}

function tsconfigOf({ bin }: Blueprint): string {
  const compilerOptions = {
    target: 'es2022',
    module: 'nodenext',
    rootDir: 'src',
    outDir: 'dist',
    declaration: true,
    strict: true,
    skipLibCheck: true,
    types: bin ? ['node'] : [],
  };
  return json({ compilerOptions, include: ['src'] }).replace(/\[\s+("\w+")\s+\]/g, '[$1]');
}

const importLine = (isImport: boolean, what: string, from: string) =>
  isImport ? `import ${what} from '${from}';` : `const ${what} = require('${from}');`;

/** The files of a new package, with two spaces, single quotes and semicolons. */
export function packageFiles(blueprint: Blueprint): NewFile[] {
  const { name, description, language, ignored } = blueprint;
  const isTs = language === 'ts';
  const isModule = blueprint.type === 'module';
  const body = ['  return `Hello, ${name}!`;', '}'];
  const index =
    isTs || isModule
      ? lines(`export function greet${isTs ? '(name: string): string' : '(name)'} {`, ...body)
      : lines('function greet(name) {', ...body, '', 'module.exports = { greet };');
  const command = lines(
    '#!/usr/bin/env node',
    importLine(isTs || isModule, '{ greet }', './index.js'),
    '',
    "console.log(greet(process.argv[2] ?? 'world'));",
  );
  // It loads the package by its name, and so tests the entry point that users get.
  const test = lines(
    importLine(isModule, 'assert', 'node:assert/strict'),
    importLine(isModule, '{ test }', 'node:test'),
    importLine(isModule, '{ greet }', name),
    '',
    "test('greets by name', () => {",
    "  assert.equal(greet('world'), 'Hello, world!');",
    '});',
  );
  return [
    { path: 'package.json', text: json(manifestOf(blueprint)) },
    { path: 'README.md', text: lines(`# ${name}`, ...(description === undefined ? [] : ['', description])) },
    ...(ignored.length > 0 ? [{ path: '.gitignore', text: lines(...ignored) }] : []),
    ...(isTs ? [{ path: 'tsconfig.json', text: tsconfigOf(blueprint) }] : []),
    { path: `src/index.${language}`, text: index },
    ...(blueprint.bin ? [{ path: `src/cli.${language}`, text: command, isExecutable: !isTs }] : []),
    { path: 'test/index.test.js', text: test },
  ];
}
