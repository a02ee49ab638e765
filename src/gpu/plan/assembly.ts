// What a set of batches works on, and how its primitives are put together.
import type { Mesh } from '../../geometry/mesh.ts';
import { primitiveCount } from '../../geometry/topology.ts';
import type { Input } from './inputs.ts';
import type { Step } from './step.ts';
import type { STAGE_BYTES } from './vertices.ts';

/** The `traits` of batch.wgsl. */
export const [STRIP, ASSEMBLED, REPEATED, GATHERED] = [1, 2, 4, 8];
const [DROPS_BACK, DROPS_FRONT, CLOCKWISE] = [16, 32, 64];

export type Stage = keyof typeof STAGE_BYTES;

/** To a kernel, a vertex or an instance is a primitive of one corner. */
export interface Subject {
  kind: 'primitives' | 'vertices' | 'instances';
  /** What is read for each corner: stages that the vertex passes stored, and the positions themselves. */
  stages: Stage[];
  withPositions: boolean;
  /** The most bytes that a kernel keeps for each of the things, in one binding. */
  bytesEach?: number;
}

/** The counts in one instance. */
export function countsOf(mesh: Mesh, { kind }: Subject): { vertices: number; primitives: number } {
  const vertices = kind === 'instances' ? 1 : mesh.positions.count;
  return { vertices, primitives: kind === 'primitives' ? vertices && primitiveCount(mesh) : vertices };
}

/** What all the batches of a set have in common. */
export interface Assembly extends Subject {
  corners: number;
  traits: number;
  indices?: Input;
  /** Whether a spatial index serves them. */
  indexed: boolean;
  /** The steps that make `indices` from strips, if they are made. */
  strips: Step[];
}

/** The traits that come from a mesh's topology and culling. */
export function traitsOf({ strip, indices, cull }: Mesh): number {
  const culling = cull
    ? (cull.drops === 'back' ? DROPS_BACK : DROPS_FRONT) | (cull.front < 0 ? CLOCKWISE : 0)
    : 0;
  return culling | (strip ? (indices ? ASSEMBLED : STRIP) : 0);
}
