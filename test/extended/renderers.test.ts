import { afterAll, expect, test } from 'vitest';
import { openModule } from '../../scripts/lib/page.ts';

const page = await openModule('test/support/renderers.ts');
afterAll(page.close);

for (const renderer of ['three', 'babylon'])
  test.each(['plain', 'instanced', 'skinned', 'morphed', 'shadowed', 'bundled'])(
    `what ${renderer} draws of a %s mesh is recorded, verifies, and covers the pixels that it drew`,
    async (kind) => {
      const { verdicts, warnings, picks } = await page.call(renderer, kind);
      expect(verdicts.map(({ mismatches }) => mismatches)).toEqual(kind === 'shadowed' ? [[], []] : [[]]);
      for (const { checked } of verdicts) expect(checked).toBeGreaterThan(200);
      expect(warnings).toEqual([]);
      expect(picks.drawn).toBeGreaterThan(500);
      expect(picks.wrong).toBe(0);
    },
  );

/** Records one of three.js's frames, and checks what must hold of every frame. */
async function recordFrame(frame, drawCount, options = {}) {
  const report = await page.call('threeFrame', frame, options);
  // The ring has 120 triangles.
  expect(report.verdicts).toEqual(Array(drawCount).fill({ mismatches: [], checked: 360 }));
  expect(report).toMatchObject({ warnings: [], errors: [], changedBytes: 0, passCount: drawCount });
  expect(report.picks.drawn).toBeGreaterThan(500);
  expect(report.picks.wrong).toBe(0);
  return report;
}

test('the draw of an ordinary three.js frame holds no copies, and follows later frames', async () => {
  const { mainDraws, later } = await recordFrame('one camera', 1);
  const whole = { x: 0, y: 0, width: 96, height: 64 };
  expect(mainDraws).toEqual([
    {
      viewport: { ...whole, minDepth: 0, maxDepth: 1 },
      scissor: whole,
      depthCompare: 'less-equal',
      isOnCanvas: false,
      holdsCopies: false,
    },
  ]);
  expect(later).toEqual({ mismatches: [], checked: 360 });
});

test('with reversed depth, the triangle that is picked is the one that three.js shows', async () => {
  // Drawn any other way, it would reverse the camera that all of three.js's renderers share for their output pass.
  const { mainDraws } = await recordFrame('one camera', 1, { reversedDepthBuffer: true, isDirect: true });
  expect(mainDraws).toMatchObject([{ depthCompare: 'greater-equal' }]);
});

test.each([
  ['a texture', false],
  ['the canvas', true],
])('two cameras that draw to %s each keep their matrices, viewport and scissor', async (_, isDirect) => {
  const { mainDraws } = await recordFrame('two cameras', 2, { isDirect });
  expect(mainDraws).toMatchObject([
    {
      viewport: { x: 0, y: 4, width: 48, height: 56 },
      scissor: { x: 10, y: 8, width: 36, height: 32 },
      isOnCanvas: isDirect,
      holdsCopies: true,
    },
    {
      viewport: { x: 50, y: 10, width: 44, height: 50 },
      scissor: { x: 50, y: 24, width: 30, height: 36 },
      isOnCanvas: isDirect,
      holdsCopies: false,
    },
  ]);
});

test('a mesh that moves between two renders is captured in both places', async () => {
  const { mainDraws } = await recordFrame('a ring that moves', 2);
  expect(mainDraws).toMatchObject([{ holdsCopies: true }, { holdsCopies: false }]);
});

test("each of the six faces of a point light's shadow keeps its camera, and covers its part of the map", async () => {
  const { faces, mainDraws, later } = await recordFrame('a point light', 7);
  expect(faces.map(({ wrong }) => wrong)).toEqual([0, 0, 0, 0, 0, 0]);
  for (const { drawn } of faces) expect(drawn).toBeGreaterThan(100);
  expect(mainDraws).toMatchObject([{ holdsCopies: false }]);
  expect(later).toEqual({ mismatches: [], checked: 360 });
});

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
