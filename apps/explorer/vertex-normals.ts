// Makes one normal for each of a model's own vertices.
//
// `splitAtCreases`, in apps/models/normals.ts, cannot serve here. It welds and splits vertices, and so renumbers them,
// and the page shows the file's own numbers. Its test for a crease does not carry over either, since it finds edges
// between welded vertices. Here a whole vertex is on a crease or is not, and draw.wgsl shades round it by the faces.
import { BufferAttribute } from 'three/src/core/BufferAttribute.js';
import { BufferGeometry } from 'three/src/core/BufferGeometry.js';
import { Triangle } from 'three/src/math/Triangle.js';
import { Vector3 } from 'three/src/math/Vector3.js';
import type { Model } from '../models/model.ts';

/** A face that is turned by more than 40° from a vertex's normal votes for a crease there. */
const CREASE_COSINE = 0.76;
/** With these weights a crease takes a quarter of a vertex's faces, since a scan has many lone ones that are turned. */
const CREASE_VOTE = 3;
const SMOOTH_VOTE = -1;

function buildSmoothNormals(positions: BufferAttribute, indices: Uint32Array): Float32Array {
  const geometry = new BufferGeometry();
  geometry.setAttribute('position', positions);
  geometry.setIndex(new BufferAttribute(indices, 1));
  geometry.computeVertexNormals();
  return geometry.attributes.normal.array as Float32Array;
}

function countCreaseVotes(
  positions: BufferAttribute,
  indices: Uint32Array,
  normals: Float32Array,
): Int32Array {
  const votes = new Int32Array(positions.count);
  const triangle = new Triangle();
  const faceNormal = new Vector3();
  const vertexNormal = new Vector3();
  for (let at = 0; at < indices.length; at += 3) {
    triangle.setFromAttributeAndIndices(positions, indices[at], indices[at + 1], indices[at + 2]);
    triangle.getNormal(faceNormal);
    const hasNormal = faceNormal.lengthSq() > 0;
    if (!hasNormal) continue;
    for (let k = 0; k < 3; k++) {
      const vertex = indices[at + k];
      const cosine = vertexNormal.fromArray(normals, 3 * vertex).dot(faceNormal);
      votes[vertex] += Math.abs(cosine) < CREASE_COSINE ? CREASE_VOTE : SMOOTH_VOTE;
    }
  }
  return votes;
}

/** The normals are packed xyz. A vertex that is on a crease, or on no face, gets zeros. */
export function buildVertexNormals(model: Model): Float32Array {
  const positions = new BufferAttribute(model.motion?.rest ?? model.positions, 3);
  const normals = buildSmoothNormals(positions, model.indices);
  const votes = countCreaseVotes(positions, model.indices, normals);
  for (let vertex = 0; vertex < votes.length; vertex++) {
    if (votes[vertex] >= 0) normals.fill(0, 3 * vertex, 3 * vertex + 3);
  }
  return normals;
}
