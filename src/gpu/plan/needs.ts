// The parts of a view that only some jobs read.
import { isGpuBuffer } from '../../geometry/column.ts';
import { hasWideInput, type Mesh, vertexCount } from '../../geometry/mesh.ts';
import { medianPoint } from '../../geometry/sample.ts';
import type { Point } from '../../math/types.ts';
import type { GpuOutput } from './output.ts';
import type { Request } from './request.ts';

export const NEEDS_NORMALS = 1;
/** A centre to measure wide input from, and the rows in f64. */
export const NEEDS_CENTRE = 2;
/** The faces as planes, and the rows in f64. */
export const NEEDS_CUTS = 4;
export const NEEDS_CURSOR = 8;
export const NEEDS_REGION = 16;
export const NEEDS_OCCLUDER = 32;

export interface ViewNeeds {
  flags: number;
  corners: number;
  vertices: number;
  /** A typical point of the geometry, in MC, where the CPU can see one. It helps a parallel view to choose its centre. */
  anchor?: Point;
}

function anchorOf({ positions, instances }: Mesh): Point | undefined {
  const column = instances ?? positions;
  return column.count === 0 || isGpuBuffer(column.data) ? undefined : medianPoint(column);
}

export function flagsOf({ mesh, outputs }: Request<GpuOutput>): number {
  return outputs.reduce((all, { needs = 0 }) => all | needs, hasWideInput(mesh) ? NEEDS_CENTRE : 0);
}

export function viewNeeds(request: Request<GpuOutput>): ViewNeeds {
  const [{ mesh }, flags] = [request, flagsOf(request)];
  const anchor = flags & NEEDS_CENTRE ? anchorOf(mesh) : undefined;
  return { flags, corners: mesh.corners, vertices: vertexCount(mesh), anchor };
}
