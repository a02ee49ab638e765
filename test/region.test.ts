import fc from 'fast-check';
import { expect, test } from 'vitest';
import { orthographic, transformCpu, verify } from 'clipspace';
import { createPicker } from 'clipspace/three';
import * as THREE from 'three';
import { isInRegion, touchesRegion } from '../src/cpu/region.ts';
import { buildRegion } from '../src/viewing/region.ts';
import { HD, random, xyz } from './support/scenes.ts';

function isOdd(corners, x, y) {
  const crossed = corners.filter(([ax, ay], k) => {
    const [bx, by] = corners.at(k - 1);
    return ay > y !== by > y && (x - ax) * Math.abs(by - ay) < (bx - ax) * Math.abs(y - ay);
  });
  return crossed.length % 2 === 1;
}

test("a lasso's grid agrees with counting every edge, however fine it is, and level with a corner too", () => {
  const corner = fc.tuple(fc.integer({ min: -16, max: 16 }), fc.integer({ min: -16, max: 16 }));
  const lasso = fc.array(corner, { minLength: 3, maxLength: 80, size: 'max' });
  const property = fc.property(lasso, fc.constantFrom(0, 1000, 4000, 1e7), (corners, questions) => {
    const region = buildRegion(corners.flat(), questions);
    for (let i = 0; i < 3000; i++) {
      const [x, near] = [Math.SQRT2, Math.PI].map((step) => 36 * (((i + 1) * step) % 1) - 18);
      const y = i % 2 ? near : Math.round(2 * near) / 2;
      if (isInRegion(region, x, y) !== isOdd(corners, x, y)) expect.fail(`at ${x}, ${y}`);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 100 });
});

test('a small shape touches a lasso that retraces itself just where it holds some of its area', () => {
  // Each stroke runs along an axis or a diagonal, so the lasso is made of quarters of the unit squares.
  const stroke = fc.tuple(fc.integer({ min: -1, max: 1 }), fc.integer({ min: -1, max: 1 }), fc.nat(3));
  const strokes = fc.array(stroke, { minLength: 2, maxLength: 40, size: 'max' });
  const property = fc.property(strokes, fc.constantFrom(0, 4000), fc.nat(2), (strokes, lookUps, shear) => {
    const corners = [[0, 0]];
    for (const [dx, dy, length] of strokes) {
      const [x, y] = corners.at(-1);
      const end = [x + dx * length, y + dy * length];
      if (Math.max(...end.map(Math.abs)) <= 3) corners.push(end);
    }
    corners.push([corners.at(-1)[0], 0], [0, 0]);

    // A shear gives the strokes other slopes, and keeps every coordinate a multiple of a half.
    const place = ([x, y]) => [100.5 + 7 * x + 3 * shear * y, 50 + 5 * y - 1.5 * shear * x];
    const region = buildRegion(corners.flatMap(place), lookUps);
    const ring = [0, 1, 2, 3, 4, 5, 6, 7].map((k) => ((k + 0.5) * Math.PI) / 4);
    for (let x = -3; x <= 3; x += 0.5) {
      for (let y = -3; y <= 3; y += 0.5) {
        // The ring has a point in each of the eight sectors that strokes can make round this place.
        const around = ring.map((angle) => [x + 0.1 * Math.cos(angle), y + 0.1 * Math.sin(angle)]);
        const inside = around.map((point) => isOdd(corners, ...point));
        const held = around.map((point) => isInRegion(region, ...place(point)));
        if (String(held) !== String(inside)) expect.fail(`held round ${x}, ${y}`);
        const isTouched = touchesRegion(region, around.flatMap(place));
        if (isTouched !== inside.includes(true)) expect.fail(`touched at ${x}, ${y}`);
      }
    }
  });
  fc.assert(property, { seed: 1, numRuns: 120 });
});

test('the longest path out and back, or round twice, touches nothing, whatever its coordinates', () => {
  const next = random(1);
  const path = Array.from({ length: 2 ** 15 }, () => [next(-900, 900), next(-900, 900)]);
  for (const again of [path, path.toReversed()]) {
    const region = buildRegion([...path, ...again].flat(), 0);
    expect(touchesRegion(region, [-5000, -5000, 5000, -5000, 0, 5000])).toBe(false);
  }
});

test('a thin wedge from very far away does not cancel', () => {
  const region = buildRegion([0, 4, 4, 0, -1e17, -1e17], 0);
  expect(isInRegion(region, 1, 1)).toBe(true);
  expect(isInRegion(region, -50, -50)).toBe(true);
});

test('the picker selects nothing with a drag that goes back on itself', async () => {
  const wall = new THREE.Mesh(new THREE.PlaneGeometry(99, 99), new THREE.MeshBasicMaterial());
  const camera = new THREE.PerspectiveCamera(90, 16 / 9, 1, 50).translateZ(5);
  const scene = new THREE.Scene().add(wall, camera);
  scene.updateMatrixWorld();
  const picker = createPicker(scene);
  expect(await picker.select(camera, HD, [50, 50, 51, 50, 51, 51, 51, 50])).toHaveLength(0);
  expect(await picker.select(camera, HD, [50, 50, 51, 50, 51, 51])).toHaveLength(1);
});

test('verify decides for a line and a triangle that meet only the thin teeth of a long comb', () => {
  // The teeth stand on y = 500, and are a twentieth of a pixel wide at the foot.
  const teeth = Array.from({ length: 2000 }, (_, i) => 100.1 + i / 4);
  const view = {
    projection: orthographic({ left: 0, right: 800, bottom: 600, top: 0, near: 0, far: 10 }),
    viewport: { width: 800, height: 600 },
    region: teeth.flatMap((x) => [x, 500, x + 0.025, 100, x + 0.05, 500]),
  };
  // The first primitive crosses the teeth, and the second passes over their tips.
  for (const geometry of [
    xyz([9, 450, -1, 790, 450, -1, 9, 99, -1, 790, 99, -1], { topology: 'line-list' }),
    xyz([0, 450, -1, 800, 450, -1, 0, 460, -1, 0, 99, -1, 800, 99, -1, 0, 9, -1], {
      topology: 'triangle-list',
    }),
  ]) {
    const result = transformCpu(geometry, view, { outputs: ['touched'] });
    expect([...result.touched]).toEqual([0]);
    expect(verify(geometry, view, result)).toMatchObject({ ok: true, unchecked: 0 });
    expect(verify(geometry, view, { touched: Uint32Array.of() }).ok).toBe(false);
    expect(verify(geometry, view, { touched: Uint32Array.of(0, 1) }).ok).toBe(false);
  }
});

test('the grid of the longest scribble, or of a speck far from the origin, stays in proportion', () => {
  for (const size of [1000, 1e-4]) {
    const points = Array.from({ length: 2 ** 17 }, (_, i) => 900 + size * ((i * i * Math.SQRT2) % 1));
    expect(buildRegion(points, 1e7).words.length).toBeLessThan(5e6);
  }
});
