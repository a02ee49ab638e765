import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { afterAll, expect } from 'vitest';
import { headingAnchors } from '../apps/manual/anchors.ts';
import { ROOT } from '../scripts/lib/project.ts';
import { succeed } from './support/commands.ts';
import { openSite } from './support/site.ts';
import { extended, test } from './support/tiers.ts';

const read = (path) => readFileSync(join(ROOT, path), 'utf8');
const pages = [
  'README.md',
  ...readdirSync(join(ROOT, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
  'examples/parity/README.md',
  'test/fixtures/README.md',
];

const samplesOf = (page) =>
  Array.from(read(page).matchAll(/^```(?:ts|js)\n([^]*?)^```/gm), ([, code]) => code);

/** This page's samples are the files of a project with dependencies of its own. test/extended/ installs and runs it. */
const PROJECT_PAGE = 'docs/testing.md';
const pagesWithSamples = pages.filter((page) => page !== PROJECT_PAGE && !page.includes('/api'));

test("the samples on testing are the parity example's own files, under their own names", () => {
  const blocks = read(PROJECT_PAGE).matchAll(/^(.*)\n\n```(?:ts|js|wgsl)\n([^]*?)^```/gm);
  const shown = Array.from(blocks, ([, lead, code]) => [/ as `(.*?)`/.exec(lead)?.[1], code]);
  const files = readdirSync(join(ROOT, 'examples/parity')).filter((name) => /\.(js|wgsl)$/.test(name));
  expect(shown.sort()).toEqual(files.sort().map((name) => [name, read(`examples/parity/${name}`)]));
});

/** What a sample may take as given. */
const GIVEN = `declare const xyz: Float32Array, device: GPUDevice, encoder: GPUCommandEncoder, pass: GPURenderPassEncoder, buffer: GPUBuffer;
declare const engine: import('clipspace').Engine, geometry: import('clipspace').Geometry, view: import('clipspace').View;
declare const scene: import('three').Scene, camera: import('three').Camera, mesh: import('three').Mesh, canvas: HTMLCanvasElement;
declare const renderer: import('three/webgpu').WebGPURenderer, recorder: import('clipspace/capture').Recorder, draw: import('clipspace/capture').RecordedDraw;`;

/** Each export of the reference, with its entry point and its text. test/package.test.ts finds a stale reference. */
const exported = read('docs/api.md')
  .split(/^## /m)
  .slice(1)
  .flatMap((section) => {
    const [lead, ...members] = section.split(/^### /m);
    const [, specifier] = /Import from `(.*?)`/.exec(lead);
    return members.map((text) => ({ name: /\w+/.exec(text)[0], specifier, text }));
  });

/** An example in a doc comment has no imports, so it is given one for each export that it calls, assigns or has as a type. */
function withImports(code) {
  const used = code.match(/\w+(?=\()|(?<== )\w+(?=;)|(?<=: )[A-Z]\w+/g);
  const imports = exported
    .filter(({ name }) => used.includes(name))
    .map(
      ({ name, specifier }) => `import ${/^[A-Z]/.test(name) ? 'type ' : ''}{ ${name} } from '${specifier}';`,
    );
  return [...imports, code, 'export {};'].join('\n');
}

test('every TypeScript sample type-checks, in the manual and in the doc comments', () => {
  const folder = join(ROOT, 'out/samples');
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  const samples = pagesWithSamples.flatMap((page) =>
    samplesOf(page).map((code, i) => [`${page.replace(/\W/g, '-')}-${i}.ts`, `${code}\nexport {};`]),
  );
  expect(samples.length).toBeGreaterThan(10);
  const examples = Array.from(
    read('docs/api.md').matchAll(/^\*\*Example\*\*\n\n```ts\n([^]*?)^```/gm),
    ([, code], i) => [`example-${i}.ts`, withImports(code)],
  );
  expect(examples.length).toBeGreaterThan(10);
  samples.push(...examples);
  const config = {
    extends: '../../tsconfig.json',
    compilerOptions: { noUnusedLocals: false },
    include: ['.', '../../src/modules.d.ts'],
  };
  for (const [name, text] of [...samples, ['given.d.ts', GIVEN], ['tsconfig.json', JSON.stringify(config)]])
    writeFileSync(join(folder, name), text);
  succeed(folder, process.execPath, [join(ROOT, 'node_modules/typescript/bin/tsc')]);
});

/** The first test that runs a sample opens this. */
let site;
afterAll(() => site?.close());

extended("each page's first sample runs as printed, and logs what its comments say", async () => {
  const folder = join(ROOT, 'out/first-samples');
  mkdirSync(folder, { recursive: true });
  site ??= await openSite('docs');
  const browser = await site.open('apps/manual/', { width: 800, height: 600 });
  for (const page of pagesWithSamples.filter((page) => /^README|^docs/.test(page))) {
    const [code] = samplesOf(page);
    if (!code) continue;
    const name = `${page.replace(/\W/g, '-')}.ts`;
    writeFileSync(join(folder, name), code);
    const logged = await browser.evaluate(`(async (lines) => {
      console.log = (...values) => lines.push(values.join(' '));
      await import('/out/first-samples/${name}');
      return lines;
    })([])`);
    const said = Array.from(code.matchAll(/console\.log\(.*; \/\/ (.*)/g), ([, text]) => text);
    expect(said, page).not.toEqual([]);
    expect(logged, page).toEqual(said);
  }
  expect(site.problems).toEqual([]);
});

extended(
  'the samples on recording find and pick the objects of a three.js frame that has a shadow',
  async () => {
    const folder = join(ROOT, 'out/recording-samples');
    mkdirSync(folder, { recursive: true });
    // Each is found by some of its text, and exports what it declares.
    for (const [name, text, exported] of [
      ['device', 'GPUAdapter.prototype', 'recorder'],
      ['tags', 'scene.traverse', 'draws, draw'],
      ['pick', 'function pick(', 'pick'],
      ['frame', 'function pickObject(', 'pickObject'],
    ]) {
      const code = samplesOf('docs/shaders.md').find((sample) => sample.includes(text));
      writeFileSync(join(folder, `${name}.ts`), `${code}\nexport { ${exported} };`);
    }
    site ??= await openSite('docs');
    const page = await site.open('apps/manual/', { width: 800, height: 600 });
    const script =
      "import('/test/support/recording-samples.ts').then(({ run }) => run('/out/recording-samples'))";
    const { targets, picked, drawn, isPicked } = await page.evaluate(script);

    // They are the shadow map, the scene's own target and the canvas.
    expect(targets).toBe(3);
    expect(picked).toEqual(drawn);
    expect(new Set(drawn)).toEqual(new Set(['red', 'lime', 'blue', 'nothing']));
    expect(isPicked).toEqual({
      atFirst: true,
      whereItWas: false,
      whereItWent: true,
      whenCulled: true,
      whenNeverCulled: false,
    });
    expect(site.problems).toEqual([]);
  },
);

test('a page that names a coordinate system links to its definition', () => {
  const unlinked = pages
    .filter((page) => !/conventions|api-report|fixtures/.test(page))
    .flatMap((page) =>
      ['MC', 'WC', 'VRC', 'HNPC', 'NPC', 'DC']
        .filter((name) => new RegExp(`\\b${name}\\b`).test(read(page)))
        .filter((name) => !new RegExp(`\\b${name}\\b[^[\\]]*\\]\\(\\S*#coordinate-systems`).test(read(page)))
        .map((name) => `${name} in ${page}`),
    );
  expect(unlinked).toEqual([]);
});

const headingsOf = (page) => Array.from(read(page).matchAll(/^#+ (.*)/gm), ([, heading]) => heading);

test.each(pages)('the links and commands of %s lead somewhere', (page) => {
  const { scripts } = JSON.parse(read('package.json'));
  const isDead = ([, file, anchor]) => {
    const path = file ? join(dirname(page), file) : page;
    return !existsSync(join(ROOT, path)) || (anchor && !headingAnchors(headingsOf(path)).includes(anchor));
  };
  const links = [...read(page).matchAll(/\]\((?!http)([^)#]*)#?([^)]*)/g)];
  expect(links.filter(isDead).map(([link]) => link)).toEqual([]);
  expect([...read(page).matchAll(/npm run ([\w:]+)/g)].filter(([, name]) => !(name in scripts))).toEqual([]);
});

test('every error code is in the manual', () => {
  const codes = /type ErrorCode =([^;]*)/.exec(read('src/math/error.ts'))[1].match(/'.*?'/g);
  expect(codes.filter((code) => !read('docs/errors.md').includes(code))).toEqual([]);
});

test('the reference has every export of every entry point, and says where to import it from', () => {
  const entries = Object.keys(JSON.parse(read('package.json')).exports).filter(
    (path) => !path.endsWith('.json'),
  );
  const reports = read('docs/api-report.md').split(/^## API Report File for /m);
  for (const name of entries.map((path) => `clipspace${path.slice(1)}`)) {
    const report = reports.find((text) => text.startsWith(`"${name}"`));
    const reported = Array.from(report.matchAll(/^export \w+ (\w+)/gm), ([, name]) => name);
    const listed = exported.filter(({ specifier }) => specifier === name).map(({ name }) => name);
    expect(listed.sort()).toEqual([...new Set(reported)].sort());
  }
});

// TypeDoc itself refuses an export or a method that has no description.
test('every parameter and field in the reference has a description, and no type is just "object"', () => {
  const isBare = /^\| (Parameter|Property) \| Type \|$|\| - \|$|& `?object/m;
  expect(exported.filter(({ text }) => isBare.test(text)).map(({ name }) => name)).toEqual([]);
  expect(exported.find(({ name }) => name === 'prepareCpu').text).toContain('`spatialIndex?`: `boolean`');
});
