// Describes what a set of batches works on, and how its primitives are put together from vertices.
import type { Mesh } from '../../geometry/mesh.ts';
import { primitiveCount } from '../../geometry/topology.ts';
import type { Input } from './inputs.ts';
import type { Step } from './step.ts';
import type { VertexStage } from './vertices.ts';

// These flags make up the `traits` of batch.wgsl.

/** The primitives are a strip without indices. */
export const STRIP = 1;
/** The indices are a list that strips.wgsl has made, so only the GPU knows how many primitives there are. */
export const ASSEMBLED = 2;
/** The mesh has instances. */
export const REPEATED = 4;
/** Vertex data is too large to bind, and is copied out corner by corner. */
export const GATHERED = 8;
const DROPS_BACK = 16;
const DROPS_FRONT = 32;
/** The front of a triangle runs clockwise. */
const CLOCKWISE = 64;

/** What an output wants its batches to hold. */
export interface BatchContents {
  /** To a kernel, a vertex or an instance is a primitive of one corner. */
  kind: 'primitives' | 'vertices' | 'instances';
  /** The stages that the kernels read for each corner, which the vertex passes have stored. */
  stages: VertexStage[];
  /** Whether the kernels also read the positions themselves. */
  withPositions: boolean;
  /** The most bytes that a kernel keeps for each primitive, in one binding. */
  bytesPerPrimitive?: number;
}

/** What all the batches of a set have in common. */
export interface Assembly extends BatchContents {
  corners: number;
  /** A union of the flags above. */
  traits: number;
  indices?: Input;
  /** Whether a spatial index serves the batches. */
  hasSpatialIndex: boolean;
  /** The steps that make `indices` from strips, if that is needed. */
  stripSteps: Step[];
}

/** Counts the vertices and the primitives of one instance, as a kernel sees them. */
export function countPerInstance(
  mesh: Mesh,
  { kind }: BatchContents,
): { vertices: number; primitives: number } {
  const vertices = kind === 'instances' ? 1 : mesh.positions.count;
  // Indices make no primitives where they have no vertices to point at.
  const primitives = kind === 'primitives' && vertices > 0 ? primitiveCount(mesh) : vertices;
  return { vertices, primitives };
}

/** Finds the traits that come from a mesh's topology and culling. */
export function topologyTraits({ isStrip, indices, cull }: Mesh): number {
  let traits = 0;
  if (isStrip) traits |= indices ? ASSEMBLED : STRIP;
  if (cull) traits |= cull.drops === 'back' ? DROPS_BACK : DROPS_FRONT;
  if (cull && cull.front < 0) traits |= CLOCKWISE;
  return traits;
}
