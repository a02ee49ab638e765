// Decides from its vertices alone whether a primitive may be visible. `visible`, `clipped` and `touched` all start
// here.
import type { Mesh } from '../geometry/mesh.ts';
import type { FloatArray } from '../geometry/outputs.ts';
import { BATCH_PRIMITIVES, type PrimitiveBatch, totalPrimitives } from '../geometry/topology.ts';
import { ClipCode } from '../viewing/clip-code.ts';
import type { Pass } from './collector.ts';
import { isAllInside } from './scan.ts';
import { facing, isCulled } from './stages.ts';
import { toBit } from './to-bit.ts';

/**
 * From f32 corners, a determinant within this share of its sensitivity may have the wrong sign. facing.wgsl has the
 * same.
 */
export const FACING_ERROR = 2 ** -15;
const F64_FACING_ERROR = 2 ** -44;

/** The primitive is wholly outside one boundary, has an invalid vertex, or faces the way that is culled. */
export const CULLED = 0;
/** The primitive is kept, and all its vertices are inside. */
export const WHOLE = 1;
/** The primitive is kept, and crosses a boundary. */
export const CROSSING = 2;
/**
 * The primitive crosses a boundary, and its corners cannot say which way it faces, as with a vast triangle. It is kept,
 * and whoever clips it should cull it by the part that is left.
 */
export const FACING_UNKNOWN = 3;

/** A culler gives one of the above verdicts for each primitive of a batch, in an array that it reuses. */
export type Culler = (batch: PrimitiveBatch) => Uint8Array;

function cullByCodes(codes: Uint32Array, { count, vertices }: PrimitiveBatch, verdicts: Uint8Array): void {
  for (let i = 0; i < count; i++) {
    const codeA = codes[vertices[3 * i]];
    const codeB = codes[vertices[3 * i + 1]];
    const codeC = codes[vertices[3 * i + 2]];
    const anyCodes = codeA | codeB | codeC;
    const sharedCodes = codeA & codeB & codeC;
    if (anyCodes === 0) verdicts[i] = WHOLE;
    else if (sharedCodes !== 0 || anyCodes & ClipCode.INVALID) verdicts[i] = CULLED;
    else verdicts[i] = CROSSING;
  }
}

/**
 * Finds the sign of the determinant that `facing` finds, or 0 where rounding could decide it. Products of f32s neither
 * overflow nor vanish in f64, so they need none of its scaling, which was timed as most of its cost.
 */
function findSureWinding(clip: FloatArray, a: number, b: number, c: number): number {
  const bx = clip[b];
  const by = clip[b + 1];
  const bw = clip[b + 3];
  const cx = clip[c];
  const cy = clip[c + 1];
  const cw = clip[c + 3];
  // A product of two f32s is exact, so the error of each term is a small share of the term itself.
  const x = clip[a] * (by * cw - bw * cy);
  const y = clip[a + 1] * (bw * cx - bx * cw);
  const w = clip[a + 3] * (bx * cy - by * cx);
  const determinant = x + y + w;
  const error = F64_FACING_ERROR * (Math.abs(x) + Math.abs(y) + Math.abs(w));
  return toBit(determinant > error) - toBit(determinant < -error);
}

const reusedFacing = { determinant: 0, sensitivity: 0 };

/** Revises the verdicts that the codes have given. */
function cullByFacing(
  clip: FloatArray,
  cull: NonNullable<Mesh['cull']>,
  { count, vertices }: PrimitiveBatch,
  verdicts: Uint8Array,
): void {
  const isF32 = clip instanceof Float32Array;
  const facingError = isF32 ? FACING_ERROR : F64_FACING_ERROR;
  // This table is for windings of -1, 0 and 1. It saves a branch that the processor cannot predict.
  const wholeVerdicts = [-1, 0, 1].map((winding) => (isCulled(cull, winding) ? CULLED : WHOLE));

  for (let i = 0; i < count; i++) {
    const verdict = verdicts[i];
    if (verdict === CULLED) continue;
    const a = 4 * vertices[3 * i];
    const b = 4 * vertices[3 * i + 1];
    const c = 4 * vertices[3 * i + 2];
    const winding = isF32 && verdict === WHOLE ? findSureWinding(clip, a, b, c) : 0;
    if (winding !== 0) {
      verdicts[i] = wholeVerdicts[winding + 1];
      continue;
    }

    const { determinant, sensitivity } = facing(clip, a, b, c, reusedFacing);
    const isUnknown = verdict === CROSSING && Math.abs(determinant) <= facingError * sensitivity;
    if (isUnknown) verdicts[i] = FACING_UNKNOWN;
    else if (isCulled(cull, determinant)) verdicts[i] = CULLED;
  }
}

/** Asks a pass to store what culling reads. The culler can be called once the sweep is over. */
export function createCuller({ mesh, perVertex, watch }: Pass): Culler {
  const { cull } = mesh;
  const codes = perVertex('codes');
  const clip = cull && perVertex('clip');
  const verdicts = new Uint8Array(Math.min(BATCH_PRIMITIVES, totalPrimitives(mesh)));

  // A mesh that is wholly in view needs no codes looked up.
  let isMeshInside = true;
  watch(['codes'], (block) => {
    isMeshInside &&= isAllInside(block);
  });

  return (batch) => {
    if (isMeshInside) verdicts.fill(WHOLE);
    else cullByCodes(codes, batch, verdicts);
    if (cull) cullByFacing(clip!, cull, batch, verdicts);
    return verdicts;
  };
}
