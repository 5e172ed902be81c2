import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import tseslint from 'typescript-eslint';

const adapters = ['graph', 'executors', 'generators', 'cli'];
const folders = (names) => `^(\\.\\./)+(${names.join('|')})/`;
const everyFolderBut = (names) => `^(\\.\\./)+(?!\\.\\./|(${names.join('|')})/)`;

const privateNx = { regex: '^(nx($|/)|@nx/devkit/)', message: 'Use the public entry of @nx/devkit only.' };
const anyNx = { regex: '^(nx($|/)|@nx/)', message: 'Only adapters import Nx.' };
const upward = (regex) => ({ regex, message: 'Imports point down only: see CONTRIBUTING.md.' });

/** Forbids the patterns in `import … from` and in `import()` alike. */
const forbid = (...patterns) => ({
  'no-restricted-imports': ['error', { patterns }],
  'no-restricted-syntax': [
    'error',
    ...patterns.map(({ regex, message }) => ({
      selector: `ImportExpression[source.value=/${regex.replaceAll('/', '\\u002F')}/]`,
      message,
    })),
  ],
});

export default defineConfig(
  { ignores: ['dist', '.nx'] },
  js.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: { 'no-unused-vars': ['error', { ignoreRestSiblings: true, argsIgnorePattern: '^_$' }] },
  },
  {
    files: ['src/**/*.ts'],
    extends: [tseslint.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/no-confusing-void-expression': 'off',
      '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true }],
    },
  },
  { files: ['src/*/**/*.ts'], rules: forbid(anyNx, upward(folders(adapters))) },
  { files: ['src/*.ts', `src/{${adapters.join(',')}}/**/*.ts`], rules: forbid(privateNx) },
  { files: ['src/area/**/*.ts'], rules: forbid(anyNx, upward(everyFolderBut(['platform']))) },
  { files: ['src/platform/**/*.ts'], rules: forbid(anyNx, upward('^\\.\\./')) },
);
