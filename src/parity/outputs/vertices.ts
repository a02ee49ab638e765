// Verifies `clip`, `codes`, `ndc` and `window`. Each number must be within its error bound of the reference's, and a
// bit of a code may differ only where it is ambiguous. The fast path passes most vertices, and the rest come here.
import { instanceCount } from '../../geometry/mesh.ts';
import { ClipCode, NO_POSITION_BITS } from '../../viewing/clip-code.ts';
import { UNCHECKED_PIXELS } from '../error-bounds.ts';
import type { ExpectedVertex } from '../expected-vertex.ts';
import { createBlockReader, FAST_BLOCK_VERTICES, skipCorrectVertices } from '../fast-path.ts';
import { errorRatio, type VerdictReport } from '../report.ts';
import type { ActualOutputs, Verification } from '../verification.ts';

const ZEROS = [0, 0, 0, 0];

/** Whether the current vertex is in view, with bounds that would pass a whole pixel of error. */
export function isUncheckedVertex(expected: ExpectedVertex): boolean {
  if (expected.code !== 0) return false;
  const mayLackPosition = (expected.possibleCode & NO_POSITION_BITS) !== 0;
  return mayLackPosition || !(expected.pixelError() < UNCHECKED_PIXELS);
}

function isAllowedCode(code: number, { certainCode, possibleCode }: ExpectedVertex): boolean {
  // INVALID never comes with another bit.
  if (code === ClipCode.INVALID) return (possibleCode & ClipCode.INVALID) !== 0;
  const allowedBits = possibleCode & ~ClipCode.INVALID;
  const isUint32 = code === code >>> 0;
  return isUint32 && (code & certainCode) === certainCode && (code & ~allowedBits) === 0;
}

/** Whether the vertex is invalid, or may be and has overflowed. Its clip coordinates are then unspecified. */
function isClipUnspecified(expected: ExpectedVertex, clip: ArrayLike<number>, at: number): boolean {
  if (expected.certainCode === ClipCode.INVALID) return true;
  const mayBeInvalid = (expected.possibleCode & ClipCode.INVALID) !== 0;
  return mayBeInvalid && !Number.isFinite(clip[at] + clip[at + 1] + clip[at + 2] + clip[at + 3]);
}

/** Verifies one vertex's `ndc` or `window`, which is all zeros for a vertex that has no position. */
function verifyProjected(
  report: VerdictReport,
  { certainCode, possibleCode, projected }: ExpectedVertex,
  actual: ActualOutputs,
  vertex: number,
  output: 'ndc' | 'window',
): void {
  const values = actual[output];
  if (!values) return;
  const at = 4 * vertex;
  const mayLackPosition = (possibleCode & NO_POSITION_BITS) !== 0;
  if (mayLackPosition && errorRatio(values, at, ZEROS, ZEROS) === 0) return;

  // Where rounding leaves the choice, a position must still agree with the code that the result gives.
  const chosenBits = actual.codes ? actual.codes[vertex] & possibleCode : 0;
  const mustLackPosition = ((certainCode | chosenBits) & NO_POSITION_BITS) !== 0;
  if (mustLackPosition) {
    report.compare(output, vertex, values, at, ZEROS, ZEROS);
  } else {
    const errors = output === 'ndc' ? projected.ndcError : projected.windowError;
    report.compare(output, vertex, values, at, projected[output], errors);
  }
}

/** Gives one vertex the full test. */
export function verifyVertex(
  report: VerdictReport,
  expected: ExpectedVertex,
  actual: ActualOutputs,
  vertex: number,
): void {
  const { clip, codes } = actual;
  expected.seek(vertex);
  if (isUncheckedVertex(expected)) report.unchecked++;

  if (codes && !isAllowedCode(codes[vertex], expected)) {
    const reason = 'A bit differs that rounding cannot explain.';
    report.reject({ output: 'codes', vertex, got: codes[vertex], wanted: expected.code, reason });
  }
  if (clip && !isClipUnspecified(expected, clip, 4 * vertex)) {
    report.compare('clip', vertex, clip, 4 * vertex, expected.clip, expected.clipError);
  }
  verifyProjected(report, expected, actual, vertex, 'ndc');
  verifyProjected(report, expected, actual, vertex, 'window');
}

/** Verifies every vertex. With `stopsEarly`, it returns soon after the first mismatch. */
export function verifyVertices(
  { mesh, expected, report }: Verification,
  actual: ActualOutputs,
  stopsEarly: boolean = false,
): void {
  const readBlock = createBlockReader(mesh.positions);
  const verticesPerInstance = mesh.positions.count;
  const hasFastPath = !expected.wide && !expected.poser;

  for (let instance = 0; instance < instanceCount(mesh); instance++) {
    expected.enter(instance);
    for (let first = 0; first < verticesPerInstance; first += FAST_BLOCK_VERTICES) {
      if (stopsEarly && report.mismatches.length > 0) return;
      const count = Math.min(FAST_BLOCK_VERTICES, verticesPerInstance - first);
      const block = readBlock(first, count);
      const firstVertex = instance * verticesPerInstance + first;
      for (let i = 0; i < count; i++) {
        if (hasFastPath) {
          // A vertex that is within its bounds, and could not raise `worst`, needs no more attention.
          const maxRatio = Math.min(report.worst, 1);
          i = skipCorrectVertices(expected, block, actual, firstVertex, i, maxRatio);
        }
        if (i < count) verifyVertex(report, expected, actual, firstVertex + i);
      }
    }
  }
}
