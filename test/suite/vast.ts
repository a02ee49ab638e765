// Primitives far larger than the part of them that is seen.
import { expect } from 'chai';
import { add, lookAt, perspective, scale, translation } from 'clipspace';
import { exactOutline } from '../support/rational.ts';
import { at, ground, groundView, HD, random } from '../support/scenes.ts';
import { test } from './harness.ts';

const outputs = ['clipped'];

function cornersOf({ source, window }, corners) {
  const found = new Map();
  source.forEach((primitive, piece) => {
    const own = Array.from({ length: corners }, (_, k) => at(window, corners * piece + k));
    found.set(primitive, [...(found.get(primitive) ?? []), ...own]);
  });
  return found;
}

const furthest = (from, to) =>
  Math.max(0, ...from.map(([x, y]) => Math.min(...to.map(([u, v]) => Math.hypot(x - u, y - v)))));

function areaOf({ count, window }) {
  let area = 0;
  for (let piece = 0; piece < count; piece++) {
    const [a, b, c] = [0, 1, 2].map((k) => at(window, 3 * piece + k));
    area += Math.abs((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])) / 2;
  }
  return area;
}

/** Primitives of up to 1e8 times the near distance, whose first edges pass within a few metres of the eye. */
function vastScene(seed, corners, Type, eye) {
  const next = random(seed);
  const vector = (length) => [next() * length, next() * length, next() * length];
  const data = Type.from(
    Array.from({ length: 10 }, (_, i) => {
      const [through, along] = [add(eye, vector(2)), vector(10 ** (2.2 + i / 2))];
      return [
        add(through, along),
        add(through, scale(along, -next(0.3, 1))),
        add(through, vector(10 ** next(0, 6.7))),
      ].slice(0, corners);
    }).flat(2),
  );
  const convention = seed % 2 ? 'webgpu' : 'webgpu-reversed';
  const view = {
    orientation: lookAt(eye, add(eye, vector(1)), vector(1)),
    projection: perspective({
      fovY: next(0.5, 1.5),
      aspect: 16 / 9,
      near: 0.1,
      far: [1000, Infinity, 30][seed % 3],
      convention,
    }),
    viewport: HD,
    convention,
    clipPlanes: seed % 4 === 3 ? [[0, 1, 0, 1.5 - eye[1]]] : [],
  };
  const primitives = Array.from({ length: 10 }, (_, i) =>
    Array.from({ length: corners }, (_, k) => [
      ...data.subarray(3 * (corners * i + k), 3 * (corners * i + k + 1)),
    ]),
  );
  const positions = { data, format: `float${8 * Type.BYTES_PER_ELEMENT}x3` };
  return {
    geometry: { positions, topology: corners === 2 ? 'line-list' : 'triangle-list' },
    view,
    primitives,
  };
}

for (const [Type, eye] of [
  [Float32Array, [3, 2, -7]],
  [Float64Array, [4e6, 3e6, -4e6]],
]) {
  test(`cuts of vast primitives in a ${Type.name} land within 0.1 px of the exact ones`, async ({
    everyPath,
  }) => {
    let seen = 0;
    for (let seed = 0; seed < 24; seed++) {
      const corners = seed < 12 ? 2 : 3;
      const { geometry, view, primitives } = vastScene(seed, corners, Type, eye);
      const wanted = primitives.map((primitive) => exactOutline(primitive, view));
      seen += wanted.filter((outline) => outline.length > 0).length;
      await everyPath(geometry, view, { outputs }, ({ clipped }) => {
        const got = cornersOf(clipped, corners);
        wanted.forEach((outline, i) => {
          const own = got.get(i) ?? [];
          expect(
            Math.max(furthest(own, outline), furthest(outline, own)),
            `seed ${seed}, primitive ${i}`,
          ).to.be.below(0.1);
        });
      });
    }
    expect(seen).to.be.above(80);
  });
}

test('a vast triangle and a small one share their cuts bit for bit', async ({ everyPath }) => {
  const next = random(3);
  const vector = (length) => [next() * length, next() * length, next() * length];
  const data = Array.from({ length: 400 }, (_, i) => {
    const along = vector(10 ** (i % 7));
    return [add(vector(4), along), add(vector(4), scale(along, -1)), vector(1e7), vector(4)];
  }).flat(2);
  const indices = Array.from({ length: 2400 }, (_, i) => 4 * Math.floor(i / 6) + [0, 1, 2, 1, 0, 3][i % 6]);
  for (const format of ['float32x3', 'float64x3']) {
    await everyPath(
      { positions: { data, format }, indices, topology: 'triangle-list' },
      groundView(),
      { outputs },
      ({ clipped }) => {
        const onEdge = Array.from({ length: 800 }, () => new Set());
        for (let i = 0; i < 3 * clipped.count; i++)
          if (clipped.weights[4 * i + 2] === 0)
            onEdge[clipped.source[Math.floor(i / 3)]].add(`${at(clipped.clip, i)} ${at(clipped.window, i)}`);
        expect(onEdge.filter((set) => set.size > 0).length).to.be.above(100);
        for (let q = 0; q < 400; q++)
          expect([...onEdge[2 * q]].sort(), `edge ${q}`).to.eql([...onEdge[2 * q + 1]].sort());
      },
    );
  }
});

test('the ground reaches from the bottom of the view to the far plane, at any size', async ({
  everyPath,
}) => {
  // From a height of 2, the far plane is at NPC y = -2 / 1000 / tan 0.5.
  const wanted = 1920 * 540 * (1 - 2 / 1000 / Math.tan(0.5));
  for (const size of [1e4, 5e6, 1e9, 1e11, 1e13, 1e16, 1e22, 1e30, 1e36]) {
    for (const view of [
      groundView(),
      groundView({ orientation: lookAt([5, 2, 9], [4, 2, 12], [0, 1, 0]) }),
    ]) {
      await everyPath(ground(size), view, { outputs }, ({ clipped }) =>
        expect(areaOf(clipped), `${size}`).to.be.closeTo(wanted, size < 1e7 ? 200 : 0.01 * wanted),
      );
    }
  }
  const placed = { ...ground(5e6), instances: translation([4e6, 0, 0]) };
  await everyPath(placed, groundView({ model: translation([-4e6, 0, 0]) }), { outputs }, ({ clipped }) =>
    expect(areaOf(clipped)).to.be.closeTo(wanted, 200),
  );
});
