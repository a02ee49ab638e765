// Checks the per-vertex outputs.
import { instanceCount } from '../geometry/mesh.ts';
import { ClipCode, NO_POSITION } from '../viewing/clip-code.ts';
import type { ActualOutputs, Verification } from './verification.ts';
import { UNCHECKED_PIXELS } from './error-bounds.ts';
import type { Expectation } from './expectation.ts';
import { excess, type Report } from './report.ts';
import { BLOCK, blockReader, firstDoubtful } from './fast-path.ts';

const ZEROS = [0, 0, 0, 0];

function isAllowed(code: number, { certainCode, possibleCode }: Expectation): boolean {
  if (code === ClipCode.INVALID) return (possibleCode & code) !== 0;
  return (
    code === code >>> 0 &&
    (code & certainCode) === certainCode &&
    (code & ~(possibleCode & ~ClipCode.INVALID)) === 0
  );
}

/** Whether the current vertex is in view, with bounds that would pass a whole pixel of error. */
export function isBlind(expected: Expectation): boolean {
  return (
    expected.code === 0 &&
    ((expected.possibleCode & NO_POSITION) !== 0 || !(expected.pixelError() < UNCHECKED_PIXELS))
  );
}

/** The full check of one vertex's `clip`, `codes`, `ndc` and `window`. */
export function checkVertex(
  report: Report,
  expected: Expectation,
  result: ActualOutputs,
  vertex: number,
): void {
  expected.seek(vertex);
  const { certainCode, possibleCode, projected } = expected;
  const { clip, codes } = result;
  const at = 4 * vertex;
  if (isBlind(expected)) report.unchecked++;
  const reason = 'A bit differs that rounding cannot explain.';
  if (codes && !isAllowed(codes[vertex], expected))
    report.reject('codes', vertex, codes[vertex], expected.code, reason);
  // The clip coordinates of an invalid vertex are unspecified.
  const overflowed =
    possibleCode & ClipCode.INVALID &&
    !Number.isFinite(clip ? clip[at] + clip[at + 1] + clip[at + 2] + clip[at + 3] : 0);
  if (clip && certainCode !== ClipCode.INVALID && !overflowed) {
    report.compare('clip', vertex, clip, at, expected.clip, expected.clipError);
  }
  for (const output of ['ndc', 'window'] as const) {
    const got = result[output];
    if (!got || (possibleCode & NO_POSITION && excess(got, at, ZEROS, ZEROS) === 0)) continue;
    // Where rounding leaves the choice, a position must still agree with the code that the result gives.
    if ((certainCode | (codes ? codes[vertex] & possibleCode : 0)) & NO_POSITION)
      report.compare(output, vertex, got, at, ZEROS, ZEROS);
    else report.compare(output, vertex, got, at, projected[output], projected[`${output}Error`]);
  }
}

export function verifyVertices({ mesh, expected, report }: Verification, result: ActualOutputs): void {
  const read = blockReader(mesh.positions);
  const total = mesh.positions.count;
  for (let instance = 0; instance < instanceCount(mesh); instance++) {
    expected.enter(instance);
    for (let first = 0; first < total; first += BLOCK) {
      const count = Math.min(BLOCK, total - first);
      const block = read(first, count);
      const base = instance * total + first;
      for (let i = 0; i < count; i++) {
        // A vertex that could not raise `worst` needs no more attention.
        if (!expected.wide && !expected.poser)
          i = firstDoubtful(expected, block, result, base, i, count, Math.min(report.worst, 1));
        if (i < count) checkVertex(report, expected, result, base + i);
      }
    }
  }
}
