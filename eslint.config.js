import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';

/** Each folder of src/ may import only from the folders before it, and `cpu` and `gpu` not from each other. */
const forbidden = {
  math: ['viewing', 'geometry', 'cpu', 'gpu', 'parity', 'demo'],
  viewing: ['geometry', 'cpu', 'gpu', 'parity', 'demo'],
  geometry: ['cpu', 'gpu', 'parity', 'demo'],
  cpu: ['gpu', 'parity', 'demo'],
  gpu: ['cpu', 'parity', 'demo'],
  parity: ['gpu', 'demo'],
};

export default defineConfig(
  { ignores: ['dist', 'out'] },
  js.configs.recommended,
  ts.configs.recommended,
  { languageOptions: { globals: { ...globals.browser, ...globals.node } } },
  {
    files: ['{src,bench,scripts}/**/*.ts'],
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  Object.entries(forbidden).map(([folder, others]) => ({
    files: [`src/${folder}/**`],
    rules: { 'no-restricted-imports': ['error', { patterns: others.map((other) => `../${other}/*`) }] },
  })),
);
