// The oracle is a second opinion on every output. It is written from the manual alone, shares no code with
// the library, works in f64, and takes the obvious algorithm each time, however slow.
import { unlessClose } from './margins.ts';
import { clipPrimitives, visiblePrimitives } from './primitives.ts';
import { nearest, picked, selected, touched } from './questions.ts';
import { boxRound, outputNormals, outputVertices, visibleInstances } from './vertices.ts';
import { clipCode, sideOf } from './view.ts';

/** Returns a vertex's `ndc` or `window`, unless it is a close call whether it is behind the eye. */
function projected(vertex, output) {
  sideOf(vertex.clip[3]);
  return vertex[output];
}

function bounds(vertices) {
  const inside = vertices.filter((vertex) => clipCode(vertex) === 0);
  return inside.length > 0 ? boxRound(inside.map(({ window }) => window)) : null;
}

/** Returns each of the outputs, or `OPEN` for it. `clipped` is an outline for each primitive, not pieces. */
export function oracle({ geometry, view, outputs }) {
  const vertices = outputVertices(geometry, view);
  const visible = () => visiblePrimitives(geometry, vertices);
  const clipped = () => clipPrimitives(view, visible());
  const compute = {
    clip: () => vertices.map(({ clip }) => clip),
    codes: () => vertices.map(clipCode),
    ndc: () => vertices.map((vertex) => projected(vertex, 'ndc')),
    window: () => vertices.map((vertex) => projected(vertex, 'window')),
    normals: () => outputNormals(geometry, view),
    visible: () => visible().map(({ number }) => number),
    clipped,
    bounds: () => bounds(vertices),
    selected: () => selected(view, vertices),
    picked: () => picked(view, clipped()),
    nearest: () => nearest(view, vertices),
    touched: () => touched(view, clipped()),
    visibleInstances: () => visibleInstances(geometry, view),
  };
  return Object.fromEntries(outputs.map((output) => [output, unlessClose(compute[output])]));
}
