import { expect, test } from 'vitest';
import { packPoints } from '../src/spatial/packed-points.ts';
import { hilbertKey } from '../src/spatial/hilbert.ts';
import { buildMesh } from '../src/geometry/mesh.ts';
import { boxCentre, boxHalfEdge, boxOffset } from '../src/spatial/boxes.ts';
import { buildIndex } from '../src/spatial/build.ts';
import { treeForGpu } from '../src/spatial/tree-shape.ts';
import { cloud } from './support/scenes.ts';

const COUNT = 100_000;

function finish(task) {
  for (;;) {
    const { done, value } = task.next();
    if (done) return value;
  }
}

/** The median over the leaves of the box's size, with the rounding that its distance from the origin brings. */
function leafSize(data) {
  const { positions } = buildMesh({ positions: { data, format: 'float64x3' } });
  const run = { first: 0, advance: 1, corners: 1, capacity: COUNT, count: COUNT };
  const { boxes } = finish(buildIndex(finish(packPoints(positions)), run, treeForGpu(COUNT)));
  const [nodes, leaves] = treeForGpu(COUNT).levels;
  const sizes = Float64Array.from({ length: leaves }, (_, leaf) => {
    const at = boxOffset(nodes + leaf);
    const halfEdges = [0, 1, 2].map((axis) => boxHalfEdge(boxes, at, axis));
    const centre = [0, 1, 2].map((axis) => boxCentre(boxes, at, axis));
    return Math.hypot(...halfEdges) + 2 ** -18 * Math.hypot(...centre);
  });
  return sizes.sort()[leaves >> 1];
}

test.each([
  ['the first', COUNT],
  ['one in twenty', 20],
])('points on the Earth are indexed as tightly when %s is at its centre', (_, period) => {
  const data = Float64Array.from(cloud(COUNT, 1, 50).positions.data, (value) => 4e6 + value);
  const strayed = data.map((value, i) => (Math.floor(i / 3) % period ? value : 0));
  expect(leafSize(strayed)).toBeLessThan(1.3 * leafSize(data));
});

test('the curve goes from each cell to a neighbour, at the finest scale and at the coarsest', () => {
  for (const size of [1, 64]) {
    const cells = Array.from({ length: 16 ** 3 }, (_, i) => [i & 15, (i >> 4) & 15, i >> 8]);
    const keyOf = ([x, y, z]) => Math.floor(hilbertKey(size * x, size * y, size * z) / size ** 3);
    cells.sort((a, b) => keyOf(a) - keyOf(b));
    expect(cells.map(keyOf)).toEqual([...cells.keys()]);
    const steps = cells.slice(1).map((cell, i) => Math.hypot(...cell.map((value, k) => value - cells[i][k])));
    expect(new Set(steps)).toEqual(new Set([1]));
  }
});
