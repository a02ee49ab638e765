// The geometry and the colours behind the pictures of the command.
import { transformReference } from 'clipspace';
import { CylinderGeometry } from 'three';
import { expect, test } from 'vitest';
import { findEdges, isSmooth } from '../apps/models/edges.ts';
import { positionAttribute } from '../apps/models/model.ts';
import { splitAtCreases } from '../apps/models/normals.ts';
import { AXES } from '../apps/command/request.ts';
import { createScene } from '../apps/command/page/scene.ts';
import { FORMATS } from '../apps/command/page/formats.ts';
import { readFlags } from '../apps/command/transform-flags.ts';
import { CUBE } from './support/model-files.ts';

function featuresOf(model) {
  const edges = findEdges(model);
  let count = 0;
  edges.forEach((halves) => (count += !isSmooth(edges, halves)));
  return count;
}

test('the default view holds every vertex and nearly fills the picture, at any size, angle and scale', () => {
  for (const [width, height, degrees, scale, copies, target] of [
    [600, 1200, 43, 1, 1],
    [1280, 720, 20, 1e-9, 1],
    [8000, 10, 0.1, 1e9, 1],
    [640, 480, 100, 1, 7],
    [640, 480, 43, 1, 1, [5, 5, 5]],
    [640, 480, 179, 1, 1],
  ])
    for (const up of AXES) {
      const model = { ...CUBE, positions: CUBE.positions.map((value) => scale * (value + 3)) };
      const { positions, viewIn } = createScene(model, copies, {
        width,
        height,
        fovY: (degrees * Math.PI) / 180,
        up,
        target,
      });
      const { ndc, codes } = transformReference(
        { positions: positionAttribute(positions) },
        viewIn('webgpu'),
        {
          outputs: ['ndc', 'codes'],
        },
      );
      expect(codes.filter(Boolean)).toHaveLength(0);
      if (degrees < 179)
        expect(Math.max(...ndc.filter((_, i) => i % 4 < 2).map(Math.abs))).toBeCloseTo(0.9, 2);
    }
});

test.each(AXES)('with --up %s, that axis points up the picture', (up) => {
  const tip = [...'xyz'].map((axis) => (up === axis) - (up === `-${axis}`));
  const positions = Float32Array.of(0, 0, 0, ...tip);
  const view = createScene({ positions }, 1, { width: 100, height: 100, fovY: 1, up }).viewIn('webgpu');
  const { window } = transformReference({ positions: positionAttribute(positions) }, view);
  expect([...window].filter((_, i) => i % 4 < 2).map(Math.round)).toEqual([50, 95, 50, 5]);
});

test('a cube has twelve creases, however its faces are wound, and with a sliver in a crack', () => {
  expect(featuresOf(CUBE)).toBe(12);
  expect(featuresOf({ ...CUBE, indices: CUBE.indices.with(1, 3).with(2, 2) })).toBe(12);
  // The first triangle is cut in two at the middle of the diagonal from 0 to 3.
  const indices = Uint32Array.of(0, 2, 8, 8, 2, 3, 0, 8, 3, ...CUBE.indices.subarray(3));
  expect(featuresOf({ positions: Float32Array.of(...CUBE.positions, 0.5, 0.5, 0), indices })).toBe(12);
});

test("a cylinder's loose triangles are smooth round its wall and across its seam, and sharp at its rims", () => {
  const { position, normal } = new CylinderGeometry(1, 1, 3, 24).toNonIndexed().attributes;
  const model = { positions: position.array, indices: Uint32Array.from(Array(position.count).keys()) };
  const { indices, normals } = splitAtCreases(model);
  expect([featuresOf(model), normals.length / 3]).toEqual([48, 48 + 2 * 25]);
  // Each vertex of the wall has two triangles on one side and one on the other, which turns it by 2.5°.
  indices.forEach((vertex, corner) =>
    expect(
      [0, 1, 2].reduce((sum, k) => sum + normals[3 * vertex + k] * normal.getComponent(corner, k), 0),
    ).toBeGreaterThan(0.999),
  );
});

const backgroundOf = (text, out = ['--out', 'a.png'], installation = {}) =>
  readFlags(['--background', text, ...out], installation).request.background;

test.each([
  ['White', [255, 255, 255, 255]],
  ['navy', [0, 0, 128, 255]],
  ['black', [0, 0, 0, 255]],
  ['transparent', [0, 0, 0, 0]],
  ['#F80', [255, 136, 0, 255]],
  ['#f808', [255, 136, 0, 136]],
  ['0a141e', [10, 20, 30, 255]],
  ['#0a141e80', [10, 20, 30, 128]],
  ['rgb(1, 2, 3)', [1, 2, 3, 255]],
  ['rgba(1,2,3,.2)', [1, 2, 3, 51]],
  ['rgb(100% 20% 0 / 40%)', [255, 51, 0, 102]],
])('--background %s means what it does in CSS', (text, colour) => expect(backgroundOf(text)).toEqual(colour));

test.each(['', 'constructor', '#12345', '#ggg', 'rgb(1 2)', 'rgb(256 0 0)', 'rgb(1,,3)', 'rgb(0 0 0 / 2)'])(
  '--background "%s" is refused',
  (text) => expect(() => backgroundOf(text)).toThrow(`--background is "${text}". Pass`),
);

test('--background is refused where no picture is written', () => {
  for (const out of [[], ['--out', 'a.csv']])
    expect(() => backgroundOf('white', out)).toThrow(/is for a picture/);
  expect(backgroundOf('red', [], { outFolder: 'out' })).toEqual([255, 0, 0, 255]);
});

test.each([
  [[], undefined, '#000'],
  [['--background', 'transparent'], undefined, '#000'],
  [['--background', 'white'], 'fill="rgb(255,255,255)"', '#000'],
  [['--background', 'navy'], 'fill="rgb(0,0,128)"', '#fff'],
  [['--background', '#00000033'], 'fill="rgb(0,0,0)" fill-opacity="0.200"', '#000'],
])('an SVG with %j has that fill beneath strokes that show on it', async (flags, fill, stroke) => {
  const { request } = readFlags([...flags, '--out', 'a.svg'], {});
  const scene = createScene({ positions: CUBE.positions, indices: new Uint32Array() }, 1, request.camera);
  const result = transformReference(
    { positions: positionAttribute(scene.positions) },
    scene.viewIn('webgpu'),
  );
  let svg = '';
  for await (const piece of FORMATS.svg({ request, title: 'dots', scene, result })) svg += piece;
  const parts =
    /<\/title>\n(?:<rect width="100%" height="100%" (.*)\/>\n)?<g fill="none" stroke="(.*?)"/.exec(svg);
  expect(parts.slice(1)).toEqual([fill, stroke]);
});
