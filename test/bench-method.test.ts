// How the benchmark trusts its clocks, estimates its time, explains itself, and runs with no other library.
import { join } from 'node:path';
import { prepareCpu, transformCpu } from 'clipspace';
import { build } from 'vite';
import { describe, expect, test } from 'vitest';
import { buildKnot } from '../apps/models/knot.ts';
import { buildShapes, flowerView, loopView } from '../bench/cases/shapes.ts';
import { GpuClock, measureMinWallTime } from '../bench/clocks.ts';
import { describeEstimate, estimateSeconds, formatDuration } from '../bench/estimate.ts';
import { PLAN } from '../bench/plan.ts';
import { runRace } from '../bench/race.ts';
import { compareReports } from '../bench/report.ts';
import { buildSurface, CURSOR_VIEW, xyzGeometry } from '../bench/scene.ts';
import { checkCases, listCases } from '../bench/schedule.ts';
import { formatReport } from '../bench/table.ts';
import { checkCoverage, checkPicture, createWalker } from '../bench/walk.ts';
import { ROOT } from '../scripts/lib/project.ts';

describe("the GPU's clock", () => {
  /** Makes the timestamps of passes with these lengths in nanoseconds, which begin a second apart. */
  const passes = (...lengths) =>
    BigUint64Array.from(
      lengths.flatMap((length, i) => [1e9 * (i + 1), 1e9 * (i + 1) + length]),
      BigInt,
    );
  const measure = (timestamps, wallTime = 100) => new GpuClock().measurePasses(timestamps, wallTime);

  test('sums the passes, and not the gaps between them', () =>
    expect(measure(passes(20_001, 29_999))).toBe(0.05));

  test('gives no time for passes that are near its resolution', () => {
    expect(measure(passes(100_000, 200_000, 100_000, 100_000))).toBeUndefined();
    expect(measure(passes(65_536, 131_072))).toBeUndefined();
    expect(measure(passes(0, 0))).toBeUndefined();
    expect(measure(passes(83, 125))).toBeUndefined();
    // These steps are uneven, as when a counter is rounded before it is scaled.
    expect(measure(passes(0, 85_333, 0, 85_334))).toBeUndefined();
  });

  test('gives a time from rounded timestamps when the passes are long, or many', () => {
    expect(measure(passes(2_000_000, 2_100_000))).toBe(4.1);
    const many = Array.from({ length: 100 }, (_, i) => (i % 2 ? 100_000 : 200_000));
    expect(measure(passes(...many))).toBe(15);
  });

  test('learns its resolution from earlier passes', () => {
    const clock = new GpuClock();
    expect(clock.measurePasses(passes(300_001), 1)).toBeUndefined();
    expect(clock.measurePasses(passes(300_000), 1)).toBe(0.3);
  });

  test('refuses a timestamp that runs backwards or was never written, and more time than went by', () => {
    expect(measure(passes(2_000_001, 3_000_000, -5))).toBeUndefined();
    expect(measure(BigUint64Array.of(0n, 2_000_001n, 3_000_000n, 4_000_000n))).toBeUndefined();
    expect(measure(passes(2_000_001, 2_999_999), 5)).toBe(5);
    expect(measure(passes(2_000_001, 2_999_999), 4)).toBeUndefined();
  });
});

describe('a race', () => {
  /** Races one contender, whose timings are these after those of its check and its warm-up. */
  async function raceWith(timings, options) {
    const all = [{ time: 99 }, { time: 99 }, ...timings];
    const setUp = () => ({ run: async () => all.shift(), check() {} });
    const contenders = [{ name: 'a', role: 'ours', bytes: 0, setUp }];
    const [row] = await runRace({ case: 'cull', size: 1, repeats: 2, contenders, ...options }, () => {});
    return [row.milliseconds, row.gpuMilliseconds];
  }

  test("has the GPU's time for one run, and only if every round has it", async () => {
    const timed = { time: 8, gpuTime: 6 };
    expect(await raceWith([timed, timed], { rounds: 2 })).toEqual([4, 3]);
    expect(await raceWith([timed, { time: 8 }, timed], { rounds: 3 })).toEqual([4, null]);
  });

  test('goes on timing until a coarse wall clock has made ten steps', async () => {
    let calls = 0;
    const minTime = measureMinWallTime(() => Math.floor(calls++ / 7) / 2);
    expect(minTime).toBe(5);
    const timings = [0, 2, 0, 4].map((time) => ({ time }));
    expect(await raceWith(timings, { rounds: 1, minTime })).toEqual([0.75, null]);
  });
});

const reportOf = (caseName, ...rows) => ({
  version: 1,
  adapter: { name: 'any', software: false },
  rows: rows.map(([contender, role, perSecond, more]) => ({
    case: caseName,
    size: 1000,
    contender,
    role,
    perSecond,
    milliseconds: 1,
    spread: 0,
    gpuMilliseconds: null,
    gigabytesPerSecond: 0,
    ...more,
  })),
});

test('reports with different yardsticks are compared by a contender that both have', () => {
  const clone = reportOf('ray', ['three.js', 'yardstick', 1], ['plain', 'ours', 4], ['indexed', 'ours', 40]);
  const installed = reportOf('ray', ['plain', 'ours', 8], ['indexed', 'ours', 40]);
  const compare = (earlier, later) =>
    compareReports(earlier, later).map(({ row, ratio, yardstick }) => [row.contender, ratio, yardstick]);
  expect(compare(clone, installed)).toEqual([['indexed', 0.5, 'plain']]);
  expect(compare(installed, clone)).toEqual([['indexed', 2, 'plain']]);
  expect(compare(clone, reportOf('ray', ['plain', 'ours', 1]))).toEqual([]);
  expect(compare(clone, reportOf('ray', ['other', 'ours', 1]))).toEqual([]);
});

describe('a walk through the city', () => {
  test('draws one frame to be checked, then goes round its cameras, and gives the time of one frame', async () => {
    const seen = [];
    const run = createWalker({ cameras: ['a', 'b', 'c'], framesPerRun: 4 }, async (frames, nextCamera) => {
      seen.push(Array.from({ length: frames }, nextCamera).join(''));
      return { time: 10 * frames, gpuTime: 8 * frames };
    });
    expect([await run(1), await run(1)]).toEqual(Array(2).fill({ time: 10, gpuTime: 8 }));
    expect(seen).toEqual(['a', 'bcab']);
  });

  test("refuses a frame with one wrong pixel, and a peer's that covers over a thousandth wrongly", () => {
    const reference = { colors: new Uint32Array(2000), coverage: new Uint8Array(2000) };
    expect(() => checkPicture({ colors: new Uint32Array(2000).fill(1, 1999) }, reference)).toThrow(
      /^1 of its/,
    );
    checkCoverage(new Uint8Array(2000).fill(1, 0, 2), reference);
    expect(() => checkCoverage(new Uint8Array(2000).fill(1, 0, 3), reference)).toThrow('in 3 pixels');
  });
});

describe('the printed report', () => {
  const print = (caseName, more) =>
    formatReport(reportOf(caseName, ['first', 'yardstick', 2], ['second', 'ours', 1, more]));

  test('names a yardstick that wins if it is a peer, and marks one that is ours', () => {
    expect(print('cull')).toContain('Faster than clipspace here: first.');
    expect(print('resident')).not.toContain('Faster than');
    expect(print('morph')).not.toContain('Faster than');
    expect(['cull', 'resident', 'morph'].map((name) => print(name).includes('* first'))).toEqual([
      false,
      false,
      true,
    ]);
  });

  test('explains every column of the tables that it has', () => {
    const text = print('cull', { dispatches: 7 });
    const headers = text.split('\n').filter((line) => /^(cull, 1,000 vertices {2}|As planned)/.test(line));
    const columns = headers.flatMap((line) => line.split(/ {2,}/).slice(1));
    expect(columns).toHaveLength(10);
    for (const column of columns) expect(text).toMatch(new RegExp(`^ {2}${column} {2,}[A-Z]`, 'm'));
    expect(print('cull')).not.toContain('dispatches');
  });
});

describe('the estimate', () => {
  const installed = { software: true, hasLibraries: false };

  test("is a case's set-up, its warm-up and its rounds", () => {
    const { cost, libraryCost, rounds } = PLAN.skin;
    const own = cost.setUp + (rounds + 1) * cost.round;
    const theirs = libraryCost.setUp + (rounds + 1) * libraryCost.round;
    const estimate = (options, setting) =>
      estimateSeconds({ cases: ['skin'], ...options }, { ...installed, ...setting });
    expect(estimate()).toBeCloseTo(own);
    expect(estimate({}, { hasLibraries: true })).toBeCloseTo(own + theirs);
    expect(estimate({ rounds: rounds + 10 })).toBeCloseTo(own + 10 * cost.round);
    expect(estimate({}, { software: false })).toBeCloseTo(cost.setUp);
  });

  test('follows --sizes only in the cases that take it', () => {
    const ratio = (name, sizes) =>
      estimateSeconds({ cases: [name], sizes }, installed) / estimateSeconds({ cases: [name] }, installed);
    expect(ratio('cull', [1000])).toBeLessThan(0.5);
    expect(ratio('cull', [40_000_000])).toBeGreaterThan(5);
    expect(ratio('clip', [1000])).toBe(1);
  });

  test('is worded roughly', () => {
    expect([1, 26, 50, 170, 10_000].map(formatDuration)).toEqual([
      'about 10 seconds',
      'about 30 seconds',
      'about a minute',
      'about 3 minutes',
      'about 3 hours',
    ]);
    expect(describeEstimate({ cases: ['cull'] }, installed)).toMatch(/about .* real GPU is likely/);
  });
});

describe('with no other library', () => {
  test('the cases in three.js scenes are not listed, and are refused', () => {
    const missing = listCases(true).filter((name) => !listCases(false).includes(name));
    expect(missing).toEqual(Object.keys(PLAN).filter((name) => /^(picker|raycast)-/.test(name)));
    expect(missing).toEqual(
      expect.arrayContaining(['picker-meshes', 'picker-still', 'picker-skinned', 'picker-select']),
    );
    expect(() => checkCases(['cull', 'picker-still'], false)).toThrow('picker-still needs three.js');
  });

  test("the package's build holds no dependency", async () => {
    const lib = { entry: join(ROOT, 'bench/run.ts'), formats: ['es'] };
    const options = { root: ROOT, mode: 'package', logLevel: 'error' };
    const [{ output }] = await build({ ...options, build: { write: false, minify: false, lib } });
    const modules = output.flatMap((file) => file.moduleIds ?? []);
    expect(modules).toContainEqual(expect.stringMatching(/contenders\/webgl\.ts$/));
    expect(modules.filter((id) => id.includes('node_modules'))).toEqual([]);
  });

  test('the knot fills the planned sizes, lies under the cursor, and is in every region', async () => {
    const surface = buildSurface(buildKnot(), PLAN.ray.sizes[0]);
    expect(surface.indices).toHaveLength(3 * PLAN.ray.sizes[0]);
    expect(transformCpu(surface, CURSOR_VIEW, { outputs: ['picked'] }).picked).toHaveProperty('primitive');
    const job = await prepareCpu(xyzGeometry(surface.positions.data), { outputs: ['selected'] });
    for (const view of [...buildShapes().map((shape) => shape.view), flowerView(), loopView(200, 30)]) {
      expect(job.run(view).selected.length).toBeGreaterThan(1000);
    }
    job.destroy();
  });
});
