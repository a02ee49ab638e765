// Draws every edge of the triangles that face the eye, once. Nothing is hidden.
import type { Engine } from 'clipspace';
import { nextHalfEdge } from '../../models/edges.ts';
import { positionAttribute } from '../../models/model.ts';
import { weld } from '../../models/weld.ts';
import { clipEdges, type LineDrawing } from './lines.ts';
import type { CommandScene } from './scene.ts';

/** An edge's key is its lower vertex times this, plus its higher one. An f64 holds that exactly. */
const KEY_BASE = 2 ** 26;

/** Returns the edges of some of a mesh's triangles as a line list, with no edge twice. */
function listDistinctEdges(indices: Uint32Array, triangles: Uint32Array): Uint32Array {
  const keys = new Float64Array(3 * triangles.length);
  for (let i = 0; i < triangles.length; i++) {
    for (let corner = 0; corner < 3; corner++) {
      const halfEdge = 3 * triangles[i] + corner;
      const from = indices[halfEdge];
      const to = indices[nextHalfEdge(halfEdge)];
      keys[3 * i + corner] = Math.min(from, to) * KEY_BASE + Math.max(from, to);
    }
  }

  // Sorting brings equal keys together.
  keys.sort();
  const distinct = keys.filter((key, i) => key !== keys[i - 1]);
  const edges = new Uint32Array(2 * distinct.length);
  for (let i = 0; i < distinct.length; i++) {
    edges[2 * i] = Math.floor(distinct[i] / KEY_BASE);
    edges[2 * i + 1] = distinct[i] % KEY_BASE;
  }
  return edges;
}

export async function* wireframeDrawing(engine: Engine, scene: CommandScene): LineDrawing {
  const { model, copies } = scene;
  const { length } = model.positions;
  const welded = weld(model);
  const indices = model.indices.map((vertex) => welded[vertex]);
  const view = scene.viewIn('webgpu');

  for (let copy = 0; copy < copies; copy++) {
    const positions = scene.positions.subarray(length * copy, length * (copy + 1));
    const { visible } = await engine.transform(
      { positions: positionAttribute(positions), indices, topology: 'triangle-list', cullMode: 'back' },
      view,
      { outputs: ['visible'] },
    );
    const edges = { positions, indices: listDistinctEdges(indices, visible) };
    const { window } = await clipEdges(engine, edges, view);
    // Of the four numbers of each window position, a line keeps x and y.
    yield window.filter((_, i) => i % 4 < 2);
  }
}
