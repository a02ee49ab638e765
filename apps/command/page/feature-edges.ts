// Finds the edges that a line drawing shows: borders, creases, and outlines, where the surface turns from the eye.
import { type Edges, findEdges, isSmooth, nextHalfEdge, windingSign } from '../../models/edges.ts';
import type { EdgeList } from './lines.ts';
import type { CommandScene } from './scene.ts';

/** Copies are gathered into one list until it has this many edges. */
const BATCH_EDGES = 2 ** 18;

/** Returns how far the eye is in front of the face that a half-edge belongs to, in one copy of the model. */
function eyeHeight(
  { model, positions, eye }: CommandScene,
  { indices, faces }: Edges,
  copy: number,
  halfEdge: number,
): number {
  const normalAt = 4 * Math.floor(halfEdge / 3);
  const vertexAt = model.positions.length * copy + 3 * indices[halfEdge];
  return (
    faces[normalAt] * (eye[0] - positions[vertexAt]) +
    faces[normalAt + 1] * (eye[1] - positions[vertexAt + 1]) +
    faces[normalAt + 2] * (eye[2] - positions[vertexAt + 2])
  );
}

/** Whether an edge has two faces, of which just one faces the eye once they are wound alike. */
function isOutline(scene: CommandScene, edges: Edges, copy: number, halfEdges: Uint32Array): boolean {
  if (halfEdges.length !== 2) return false;
  const first = halfEdges[0];
  const second = halfEdges[1];
  const firstFacesEye = eyeHeight(scene, edges, copy, first) > 0;
  const secondFacesEye = windingSign(edges, first, second) * eyeHeight(scene, edges, copy, second) > 0;
  return firstFacesEye !== secondFacesEye;
}

/** Yields the feature edges in batches, each of which holds whole copies of the model. */
export function* findFeatureEdges(scene: CommandScene): Generator<EdgeList> {
  const { model, copies } = scene;
  const { length } = model.positions;
  const edges = findEdges(model);

  let indices: number[] = [];
  let firstCopy = 0;
  for (let copy = 0; copy < copies; copy++) {
    const baseVertex = ((copy - firstCopy) * length) / 3;
    edges.forEach((halfEdges) => {
      const isFeature = isOutline(scene, edges, copy, halfEdges) || !isSmooth(edges, halfEdges);
      if (!isFeature) return;
      const from = edges.indices[halfEdges[0]];
      const to = edges.indices[nextHalfEdge(halfEdges[0])];
      indices.push(baseVertex + from, baseVertex + to);
    });

    const isBatchFull = indices.length >= 2 * BATCH_EDGES;
    if (isBatchFull || copy === copies - 1) {
      const positions = scene.positions.subarray(length * firstCopy, length * (copy + 1));
      yield { positions, indices: Uint32Array.from(indices) };
      indices = [];
      firstCopy = copy + 1;
    }
  }
}
