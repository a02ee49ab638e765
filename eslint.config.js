import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';
import { layers } from './scripts/eslint/layers.js';
import { noPackedAssignment, PACKED_SYNTAX, prettierIgnoreForTables } from './scripts/eslint/plain-lines.js';

const CORE = ['src/math', 'src/viewing', 'src/geometry', 'src/spatial'];

/** Each folder, and the others that it may import. A folder's own subfolders are always allowed. */
const IMPORTS = {
  'src/math': [],
  'src/viewing': ['src/math'],
  'src/geometry': ['src/math', 'src/viewing'],
  'src/spatial': ['src/math', 'src/viewing', 'src/geometry'],
  'src/cpu': CORE,
  'src/parity': [...CORE, 'src/cpu'],
  'src/gpu': [...CORE, 'shaders'],
  'src/gpu/plan': [...CORE, 'shaders'],
  'src/gpu/outputs': [...CORE, 'shaders', 'src/gpu/plan'],
  'src/gpu/device': [...CORE, 'shaders', 'src/gpu/plan'],
  'src/capture': [...CORE, 'src/gpu/device', 'src/gpu/plan'],
  'src/three': CORE,
  'src/three/picker': [...CORE, 'src/three', 'src/cpu', 'src/gpu'],
  'src/raycast': [...CORE, 'src/three', 'src/cpu'],
  'src/wgsl': [...CORE, 'shaders', 'src/gpu/plan'],
  'src/testing': [...CORE, 'src/cpu', 'src/parity'],
  'apps/models': [],
  bench: ['apps/models', 'examples/city', 'src/viewing', 'src/geometry', 'src/gpu'],
  'apps/check': ['apps/models', 'bench'],
  'apps/report': ['apps/check', 'apps/models', 'bench'],
  'apps/explorer': ['apps/models', 'bench'],
  'apps/manual': [],
  'apps/command': ['apps/check', 'apps/models', 'bench', 'src/testing'],
  examples: [],
  scripts: ['apps/command', 'apps/models', 'bench', 'src/capture', 'src/gpu/plan', 'src/testing'],
};

const projectRules = {
  layers,
  'no-packed-assignment': noPackedAssignment,
  'prettier-ignore-for-tables': prettierIgnoreForTables,
};

export default defineConfig(
  { ignores: ['dist', 'out'] },
  js.configs.recommended,
  ts.configs.recommended,
  {
    languageOptions: { globals: { ...globals.browser, ...globals.node } },
    linterOptions: { reportUnusedDisableDirectives: 'error' },
    plugins: { clipspace: { rules: projectRules } },
    rules: { 'clipspace/layers': ['error', IMPORTS] },
  },
  {
    files: ['{src,apps,bench,scripts}/**/*.ts'],
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  {
    // One fact to a line.
    ignores: ['test/**'],
    rules: {
      'clipspace/no-packed-assignment': 'error',
      'clipspace/prettier-ignore-for-tables': 'error',
      curly: ['error', 'multi-line'],
      'max-lines-per-function': ['error', { max: 60, skipBlankLines: true, skipComments: true }],
      'max-params': ['error', 5],
      'no-implicit-coercion': ['error', { allow: ['!!'] }],
      'no-nested-ternary': 'error',
      'no-restricted-syntax': ['error', ...PACKED_SYNTAX],
      'no-sequences': ['error', { allowInParentheses: false }],
      'one-var': ['error', 'never'],
    },
  },
);
