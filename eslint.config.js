import { dirname, join, resolve, sep } from 'node:path';
import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';

/** Each folder, and the others that it may import. A folder's own subfolders are always allowed. */
const core = ['src/math', 'src/viewing', 'src/geometry', 'src/spatial'];
const ALLOWED = {
  'src/math': [],
  'src/viewing': ['src/math'],
  'src/geometry': ['src/math', 'src/viewing'],
  'src/spatial': [...core, 'src/cpu'],
  'src/cpu': core,
  'src/parity': [...core, 'src/cpu'],
  'src/gpu': [...core, 'shaders'],
  'src/gpu/plan': [...core, 'shaders'],
  'src/gpu/outputs': [...core, 'shaders', 'src/gpu/plan'],
  'src/gpu/device': [...core, 'shaders', 'src/gpu/plan'],
  'src/capture': [...core, 'src/gpu/device', 'src/gpu/plan'],
  'src/three': core,
  'src/three/picker': [...core, 'src/three', 'src/cpu', 'src/gpu'],
  'src/wgsl': [...core, 'shaders', 'src/gpu/plan'],
  'apps/models': [],
  bench: ['apps/models', 'src/geometry', 'src/gpu/plan', 'src/gpu/outputs'],
  'apps/explorer': ['apps/models', 'bench'],
  'apps/manual': [],
  'apps/command': ['apps/models', 'bench', 'scripts/lib'],
  examples: [],
  scripts: ['apps/command', 'apps/models', 'bench', 'src/capture', 'src/gpu/plan'],
};

const oneWay = {
  create({ filename, report }) {
    const inside = (path, folder) => path.startsWith(join(import.meta.dirname, folder, sep));
    const own = Object.keys(ALLOWED).findLast((folder) => inside(filename, folder));
    const check = ({ source }) => {
      if (!own || !source?.value?.startsWith('.')) return;
      const target = resolve(dirname(filename), source.value);
      if (![own, 'node_modules', ...ALLOWED[own]].some((folder) => inside(target, folder)))
        report({
          node: source,
          message: `${own} may import only from: ${[own, ...ALLOWED[own]].join(', ')}.`,
        });
    };
    return {
      ImportDeclaration: check,
      ImportExpression: check,
      ExportNamedDeclaration: check,
      ExportAllDeclaration: check,
    };
  },
};

export default defineConfig(
  { ignores: ['dist', 'out'] },
  js.configs.recommended,
  ts.configs.recommended,
  { languageOptions: { globals: { ...globals.browser, ...globals.node } } },
  {
    files: ['{src,apps,bench,scripts}/**/*.ts'],
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  { plugins: { layout: { rules: { 'one-way': oneWay } } }, rules: { 'layout/one-way': 'error' } },
);
