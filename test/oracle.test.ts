// The library's paths and its verifier share code, so they can agree on a wrong answer. The oracle shares none.
import { readdirSync, readFileSync } from 'node:fs';
import { prepareCpu, transformCpu, transformReference } from 'clipspace';
import { beforeAll, expect, test } from 'vitest';
import { IDENTITY, range } from './oracle/algebra.ts';
import { disagreements } from './oracle/compare.ts';
import { oracle } from './oracle/index.ts';
import { OPEN } from './oracle/margins.ts';
import { randomScene } from './oracle/random-scene.ts';

const SCENES = 400;

let cases;
beforeAll(() => {
  const scenes = range(SCENES).map((seed) => randomScene(seed));
  cases = scenes.map((scene) => ({ scene, answers: oracle(scene) }));
}, 60_000);

test('the oracle imports nothing from outside its own folder', () => {
  const folder = new URL('oracle/', import.meta.url);
  const imported = readdirSync(folder).flatMap((name) => {
    const source = readFileSync(new URL(name, folder), 'utf8');
    return Array.from(source.matchAll(/\b(?:from|import|require)[ (]+['"](.*?)['"]/g), (match) => match[1]);
  });
  expect(imported).toContain('./algebra.ts');
  expect(imported.filter((path) => !/^\.\/[\w-]+\.ts$/.test(path))).toEqual([]);
});

test('the oracle gives the answers that were worked out on paper for one triangle', () => {
  // On the screen the corners are (50, 50), (150, 50) and (50, 0), and the right edge is at x = 100.
  const positions = { data: [0, 0, 0.5, 2, 0, 0.5, 0, 1, 0.5], format: 'float32x3' };
  const answers = oracle({
    geometry: { positions, topology: 'triangle-list', cullMode: 'back' },
    view: {
      projection: IDENTITY,
      viewport: { width: 100, height: 100 },
      cursor: { x: 75, y: 25 },
      region: [110, 40, 120, 60],
    },
    outputs: ['codes', 'clipped', 'picked', 'touched'],
  });
  expect(answers.codes).toEqual([0, 2, 0]);
  expect(answers.clipped[0].outline.flatMap(({ window }) => window.slice(0, 2))).toEqual([
    50, 50, 100, 50, 100, 25, 50, 0,
  ]);
  expect(answers.picked).toEqual({
    primitive: 0,
    window: [75, 25, 0.5],
    weights: [0.25, 0.25, 0.5],
    point: [0.5, 0.5, 0.5],
  });
  expect(answers.touched).toEqual([]);
});

async function runIndexedJob(geometry, view, options) {
  // An index is refused with a pose, and those scenes run as plain jobs.
  const spatialIndex = !geometry.morph && !geometry.skin;
  const job = await prepareCpu(geometry, { ...options, spatialIndex });
  const result = job.run(view);
  job.destroy();
  return result;
}

test.each([
  ['transformReference', transformReference],
  ['transformCpu', transformCpu],
  ['an indexed job on the CPU', runIndexedJob],
])(
  '%s agrees with the oracle on every output of random scenes',
  async (_, transform) => {
    const found = [];
    for (const { scene, answers } of cases) {
      const result = await transform(scene.geometry, scene.view, { outputs: scene.outputs });
      found.push(...disagreements(scene, answers, result));
    }
    expect(found.slice(0, 10)).toEqual([]);
  },
  60_000,
);

const isSome = (list, all) => list.length > 0 && list.length < all.length;
const isCut = ({ outline }) => outline.some(({ weights }) => !weights.includes(1));
const hasNonZero = (vectors) => vectors.flat().some(Boolean);

/** For each output, this says whether an answer is one that a lazy guess would miss. */
const IS_TELLING = {
  clip: hasNonZero,
  codes: (codes) => isSome(codes.filter(Boolean), codes),
  ndc: hasNonZero,
  window: hasNonZero,
  normals: hasNonZero,
  visible: (numbers) => numbers.some((number, i) => number !== i),
  clipped: (parts) => parts.some(isCut),
  bounds: (box) => box !== null,
  selected: (numbers, { codes }) =>
    codes !== OPEN &&
    isSome(
      numbers,
      codes.filter((code) => code === 0),
    ),
  picked: (hit) => hit !== null,
  nearest: (hit) => hit !== null,
  touched: (numbers, { clipped }) => isSome(numbers, clipped),
  visibleInstances: (numbers, _, { geometry }) => isSome(numbers, range(geometry.instances.length / 16)),
};

test.each(Object.keys(IS_TELLING))('the random scenes often test %s, and seldom leave it open', (output) => {
  const asked = cases.filter(({ scene }) => scene.outputs.includes(output));
  const decided = asked.filter(({ answers }) => answers[output] !== OPEN);
  const telling = decided.filter(({ scene, answers }) => IS_TELLING[output](answers[output], answers, scene));
  // A pick is also open where primitives lie on one another, as those of a flat mesh do.
  expect(1 - decided.length / asked.length).toBeLessThan(output === 'picked' ? 0.08 : 0.02);
  expect(telling.length).toBeGreaterThan(SCENES / 10);
});
