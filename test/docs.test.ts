import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../scripts/lib/project.ts';
import { succeed } from './support/commands.ts';

const read = (path) => readFileSync(join(ROOT, path), 'utf8');
const pages = [
  'README.md',
  ...readdirSync(join(ROOT, 'docs'))
    .filter((name) => /^(?!api).*\.md$/.test(name))
    .map((name) => `docs/${name}`),
];

/** What a sample may take as given. */
const GIVEN = `declare const xyz: Float32Array, device: GPUDevice, encoder: GPUCommandEncoder, pass: GPURenderPassEncoder, buffer: GPUBuffer;
declare const engine: import('clipspace').Engine, geometry: import('clipspace').Geometry, view: import('clipspace').View;`;

test('every TypeScript sample type-checks', () => {
  const folder = join(ROOT, 'out/samples');
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  const samples = pages.flatMap((page) =>
    [...read(page).matchAll(/^```(?:ts|js)\n([^]*?)^```/gm)].map(([, code], i) => [
      `${page.replace(/\W/g, '-')}-${i}.ts`,
      `${code}\nexport {};`,
    ]),
  );
  expect(samples.length).toBeGreaterThan(10);
  const config = {
    extends: '../../tsconfig.json',
    compilerOptions: { noUnusedLocals: false },
    include: ['.', '../../src/modules.d.ts'],
  };
  for (const [name, text] of [...samples, ['given.d.ts', GIVEN], ['tsconfig.json', JSON.stringify(config)]])
    writeFileSync(join(folder, name), text);
  succeed(folder, process.execPath, [join(ROOT, 'node_modules/typescript/bin/tsc')]);
});

test.each(pages)('the links and commands of %s lead somewhere', (page) => {
  const { scripts } = JSON.parse(read('package.json'));
  const links = [...read(page).matchAll(/\]\((?!http)([^)#]+)/g)].map(([, link]) => link);
  expect(links.filter((link) => !existsSync(join(ROOT, dirname(page), link)))).toEqual([]);
  expect([...read(page).matchAll(/npm run ([\w:]+)/g)].filter(([, name]) => !(name in scripts))).toEqual([]);
});

test('every error code is in the manual', () => {
  const codes = /type ErrorCode =([^;]*)/.exec(read('src/math/error-class.ts'))[1].match(/'.*?'/g);
  expect(codes.filter((code) => !read('docs/errors.md').includes(code))).toEqual([]);
});

test('the API reference and the API report are up to date', () =>
  void succeed(ROOT, process.execPath, ['scripts/run.js', 'docs', '--check']));
