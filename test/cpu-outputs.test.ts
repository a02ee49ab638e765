// The CPU works on blocks of vertices and batches of primitives. These tests cross the edges of both.
import { type Geometry, transformCpu, transformReference, type View } from 'clipspace';
import { describe, expect, test } from 'vitest';

const IDENTITY = [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1];
// In this view, x from -1 to 1 is inside, and goes to 0 to 2 in the window. So does y, downwards.
const VIEW: View = { projection: IDENTITY, viewport: { width: 2, height: 2 } };

const range = (count: number) => Array.from({ length: count }, (_, i) => i);
const xyz = (points: number[][]): Geometry => ({
  positions: { data: Float32Array.from(points.flat()), format: 'float32x3' },
});

describe.each([
  ['transformCpu', transformCpu],
  ['transformReference', transformReference as unknown as typeof transformCpu],
])('%s', (_name, transform) => {
  test.each([1, 31, 33, 2047, 2049, 4131])('%i points leave nothing of an earlier call', (count) => {
    transform(xyz(range(2048).map(() => [-0.5, -0.5, 1])), VIEW);
    const isInside = (i: number) => i < 100 || i % 3 !== 1;
    const points = range(count).map((i) => [isInside(i) ? i / 8192 : 5, 0, 0.5]);
    const inside = range(count).filter(isInside);

    const result = transform(xyz(points), VIEW, { outputs: ['visible', 'selected', 'bounds'] });
    expect([...result.visible]).toEqual(inside);
    expect([...result.selected]).toEqual(inside);
    expect(result.bounds).toEqual({ min: [1, 1, 0.5], max: [1 + inside.at(-1)! / 8192, 1, 0.5] });
  });

  test("a point on a rectangle's edge is selected, and the next is not", () => {
    const points = range(64).map((i) => [i / 64, 0, 0.5]);
    const { selected } = transform(
      xyz(points),
      { ...VIEW, region: [1.25, 0, 1.5, 1] },
      { outputs: ['selected'] },
    );
    expect([...selected]).toEqual(range(17).map((i) => 16 + i));
  });

  test('triangles keep their numbers and their facing through batches and instances', () => {
    const corners = [
      [0, 0, 0.5],
      [0.5, 0, 0.5],
      [0, 0.5, 0.5],
      [1.5, 0, 0.5],
    ];
    // These are a front face, a back face, one with no area, and a front face that the right side cuts in two.
    const kinds = [
      [0, 1, 2],
      [0, 2, 1],
      [0, 1, 1],
      [0, 3, 2],
    ];
    const geometry: Geometry = {
      ...xyz(corners),
      topology: 'triangle-list',
      cullMode: 'back',
      indices: Uint16Array.from(range(1500).flatMap((i) => kinds[i % 4])),
      instances: { data: Float32Array.from([...IDENTITY, ...IDENTITY]) },
    };

    const { visible, clipped } = transform(geometry, VIEW, { outputs: ['visible', 'clipped'] });
    const kept = range(3000).filter((i) => i % 4 === 0 || i % 4 === 3);
    expect([...visible]).toEqual(kept);
    expect([...clipped.source]).toEqual(kept.flatMap((i) => (i % 4 === 0 ? [i] : [i, i])));
    const lastWhole = 12 * clipped.source.indexOf(2996);
    expect([...clipped.clip.subarray(lastWhole, lastWhole + 12)]).toEqual(
      corners.slice(0, 3).flatMap((corner) => [...corner, 1]),
    );
  });

  test('a strip keeps its winding from one batch to the next', () => {
    const points = range(2100).map((i) => [(i >> 1) / 2048, i % 2 === 0 ? 0.5 : 0, 0.5]);
    const strip: Geometry = { ...xyz(points), topology: 'triangle-strip', cullMode: 'back' };
    expect([...transform(strip, VIEW, { outputs: ['visible'] }).visible]).toEqual(range(2098));
  });
});

test('clipped copies from an into that starts at an odd float of its buffer', () => {
  const into = { clip: new Float32Array(9).subarray(1) };
  const points = xyz([
    [0.25, 0.5, 0.75],
    [-0.25, -0.5, 1],
  ]);
  const { clipped } = transformCpu(points, VIEW, { outputs: ['clip', 'clipped'], into });
  expect([...clipped.clip]).toEqual([0.25, 0.5, 0.75, 1, -0.25, -0.5, 1, 1]);
});

test.each([0, 3, 4, 6])('a bad index at place %i of a list is named', (place) => {
  for (const bad of [-1, 2]) {
    const indices = Int32Array.from(range(7), (i) => (i === place ? bad : 1));
    const geometry = {
      ...xyz([
        [0, 0, 0],
        [0, 0, 1],
      ]),
      indices,
    };
    expect(() => transformCpu(geometry, VIEW, { outputs: ['visible'] })).toThrow(`indices[${place}]`);
  }
});
