import { afterAll, expect, test } from 'vitest';
import { openModule } from '../scripts/lib/page.ts';

const page = await openModule('test/support/renderers.ts');
afterAll(page.close);

for (const renderer of ['three', 'babylon'])
  test.each(['plain', 'instanced', 'skinned', 'morphed', 'shadowed', 'bundled'])(
    `what ${renderer} draws of a %s mesh is recorded, verifies, and covers the pixels that it drew`,
    async (kind) => {
      const { verdicts, red, wrong } = await page.call(renderer, kind);
      expect(verdicts.map(({ mismatches }) => mismatches)).toEqual(kind === 'shadowed' ? [[], []] : [[]]);
      for (const { checked } of verdicts) expect(checked).toBeGreaterThan(200);
      expect(red).toBeGreaterThan(500);
      // The rasteriser snaps vertices to a grid, which moves an edge past the centre of a pixel here and there.
      expect(wrong).toBeLessThan(red / 100);
    },
  );

test.each([
  ['fromWebGpu', 1],
  ['fromWebGpu', 4],
  ['fromWebGl', 'window'],
  ['fromWebGl', 'distance'],
])(
  "three.js's depths at a pixel ratio of 2 hide what its Raycaster finds hidden: %s, %s",
  async (source, kind) => {
    const { got, wanted, samples = kind } = await page.call(source, kind);
    const [told, untold] = got;
    expect([told, samples]).toEqual([wanted, kind]);
    expect(wanted.length).toBeLessThan(115);
    expect(untold).not.toEqual(wanted);
  },
);

test.each(['WebGLRenderer', 'WebGPURenderer'])('the picker finds what %s draws', async (renderer) => {
  const { wrong, drawn, selected, skipped } = await page.call('againstPixels', renderer);
  expect({ wrong, selected, skipped }).toEqual({ wrong: [], selected: drawn, skipped: 0 });
  expect(drawn).toHaveLength(19);
});

test('with an engine, heavy meshes that move share jobs, are submitted at once, and outlive the device', async () => {
  const { overlapping, afterLoss, jobs } = await page.call('withAnEngine');
  for (const [onGpu, onCpu] of [...overlapping, ...afterLoss])
    expect(onGpu).toEqual(onCpu.map((value) => (value === null ? null : expect.closeTo(value, 3))));
  // Three hits, of nine numbers each.
  expect(overlapping[0][0]).toHaveLength(27);
  expect(overlapping.map(([, , submits]) => submits)).toEqual(Array(5).fill(Array(3).fill('clipspace read')));
  expect(afterLoss.map(([, , submits]) => submits)).toEqual([[], []]);
  expect(jobs).toBe(4);
});
