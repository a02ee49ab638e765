// PlayCanvas makes its own device, and an index buffer for its full-screen passes before it hands that device over.
import { afterAll, expect, test } from 'vitest';
import { openModule } from '../../scripts/lib/page.ts';

const page = await openModule('test/support/playcanvas-scenes.ts');
afterAll(page.close);

test('a recorder that starts too late names the draw, and says how to start in time', async () => {
  const { code, message } = await page.call('recordLate');
  expect(code).toBe('invalid-argument');
  // The ring's shadow and the ring come first.
  expect(message).toMatch(/draw 2\b/i);
  expect(message).toContain('index buffer');
  expect(message).toContain('GPUAdapter.prototype.requestDevice');
});

test('a recorder that starts in requestDevice records a frame with a shadow and post-processing', async () => {
  const report = await page.call('recordEarly');
  expect(report).toMatchObject({ warnings: [], errors: [], changedBytes: 0, endsOnCanvas: true });
  expect(report.ringDraws).toEqual([
    { tag: null, colorCount: 0 },
    { tag: 'World', colorCount: 1 },
  ]);
  expect(report.drawCount).toBeGreaterThan(4);

  // The ring has 25 by 9 vertices.
  const verdict = { mismatches: [], checked: 225 };
  expect(report.verdicts).toEqual([verdict]);
  expect(report.later).toEqual(verdict);
  expect(report.picks.drawn).toBeGreaterThan(500);
  expect(report.picks.wrong).toBe(0);
  expect(report.screenPicks).toEqual({ drawn: 96 * 64, wrong: 0 });
});
