// Works out which optional parts of a view a job reads, so that `encode` checks and packs only those.
import { isGpuBuffer } from '../../geometry/column.ts';
import { hasWideInput, hasWideInstances, type Mesh, vertexCount } from '../../geometry/mesh.ts';
import { medianPoint } from '../../geometry/sample.ts';
import type { Point } from '../../math/types.ts';
import type { GpuOutput } from './output.ts';
import type { JobRequest } from './request.ts';

/** The job reads the normal matrix. */
export const NEEDS_NORMALS = 1;
/** The job reads a centre to measure wide input from, and the view's rows in f64. */
export const NEEDS_CENTRE = 2;
/** The job reads the faces of the view volume as planes, and the view's rows in f64. */
export const NEEDS_CUTS = 4;
/** The job reads the cursor, for `picked` or for `nearest`. */
export const NEEDS_PICK = 8;
export const NEEDS_NEAREST = 16;
export const NEEDS_REGION = 32;
export const NEEDS_OCCLUDER = 64;
/** The job reads `instanceSize` and `instanceOccluder`. */
export const NEEDS_INSTANCE_TESTS = 128;

/** What packing a view must know about the job. */
export interface ViewNeeds {
  /** A union of the flags above. */
  flags: number;
  /** The vertices of one primitive. */
  corners: number;
  /** The vertices of all instances together. */
  vertices: number;
  /** A typical point of the geometry, in MC. It helps a parallel view to choose its centre. */
  anchor?: Point;
  /** Whether the instances' matrices are f64. */
  hasWideInstances?: boolean;
}

/** Finds a typical point of a mesh, if it has any that the CPU can see. */
function findAnchor({ positions, instances }: Mesh): Point | undefined {
  const column = instances ?? positions;
  if (column.count === 0 || isGpuBuffer(column.data)) return undefined;
  return medianPoint(column);
}

export function neededFlags({ mesh, outputs }: JobRequest<GpuOutput>): number {
  let flags = hasWideInput(mesh) ? NEEDS_CENTRE : 0;
  for (const { needs = 0 } of outputs) flags |= needs;
  return flags;
}

export function viewNeeds(request: JobRequest<GpuOutput>): ViewNeeds {
  const { mesh } = request;
  const flags = neededFlags(request);
  const anchor = flags & NEEDS_CENTRE ? findAnchor(mesh) : undefined;
  return {
    flags,
    corners: mesh.corners,
    vertices: vertexCount(mesh),
    anchor,
    hasWideInstances: hasWideInstances(mesh),
  };
}
