// The built-in shape: a tube round a trefoil knot. It stands in for the Stanford dragon, which the package does not ship.
import { add, orthonormalFrame, scale, subtract, type Vector, vector } from 'clipspace';
import type { NamedModel } from './model.ts';

/** These give 448,000 vertices and 896,000 triangles, which is a little more than the dragon has. */
const RINGS = 2800;
const VERTICES_PER_RING = 160;
const TUBE_RADIUS = 0.55;

/** Gives the point of the knot at an angle from 0 to 2π. It winds twice round y, and three times through the ring. */
function trefoil(angle: number): Vector {
  const radius = 2 + Math.cos(3 * angle);
  return vector(radius * Math.cos(2 * angle), 1.2 * Math.sin(3 * angle), radius * Math.sin(2 * angle));
}

function buildPositions(): Float32Array {
  const positions = new Float32Array(3 * RINGS * VERTICES_PER_RING);
  const step = (2 * Math.PI) / RINGS;
  for (let ring = 0; ring < RINGS; ring++) {
    const centre = trefoil(ring * step);
    const tangent = subtract(trefoil((ring + 1) * step), trefoil((ring - 1) * step));
    // The knot is never vertical, so y turns each ring like its neighbours.
    const { u, v } = orthonormalFrame(tangent, [0, 1, 0]);
    for (let i = 0; i < VERTICES_PER_RING; i++) {
      const angle = (2 * Math.PI * i) / VERTICES_PER_RING;
      const outward = add(scale(u, Math.cos(angle)), scale(v, Math.sin(angle)));
      const [x, y, z] = add(centre, scale(outward, TUBE_RADIUS));
      positions.set([x, y, z], 3 * (ring * VERTICES_PER_RING + i));
    }
  }
  return positions;
}

/** Joins each ring to the next with pairs of triangles, which are counter-clockwise from outside. */
function buildIndices(): Uint32Array {
  const indices = new Uint32Array(6 * RINGS * VERTICES_PER_RING);
  for (let ring = 0; ring < RINGS; ring++) {
    const here = ring * VERTICES_PER_RING;
    const ahead = ((ring + 1) % RINGS) * VERTICES_PER_RING;
    for (let i = 0; i < VERTICES_PER_RING; i++) {
      const next = (i + 1) % VERTICES_PER_RING;
      indices.set([here + i, here + next, ahead + next, here + i, ahead + next, ahead + i], 6 * (here + i));
    }
  }
  return indices;
}

export function buildKnot(): NamedModel {
  return { name: 'A trefoil knot', positions: buildPositions(), indices: buildIndices() };
}
