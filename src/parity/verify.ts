// `verify` works each vertex out in f64, with a bound on how far a correct f32 result may be from it, and hands each
// output of the result to its own verifier. docs/precision.md derives the bounds.
import type { Geometry } from '../geometry/geometry.ts';
import { buildMesh, instanceCount, type Mesh, vertexCount } from '../geometry/mesh.ts';
import {
  checkOutputs,
  isPerVertex,
  type Output,
  OUTPUTS,
  type Outputs,
  outputWidth,
  type Picked,
  trimMesh,
  type VertexOutput,
} from '../geometry/outputs.ts';
import { checkChoice, checkObject, isIndex } from '../math/check.ts';
import { refuse } from '../math/error.ts';
import type { View } from '../viewing/view.ts';
import { ExpectedVertex } from './expected-vertex.ts';
import { verifyBounds } from './outputs/bounds.ts';
import { verifyClipped } from './outputs/clipped.ts';
import { verifyNearest } from './outputs/nearest.ts';
import { verifyNormals } from './outputs/normals.ts';
import { verifyPicked } from './outputs/picked.ts';
import { verifySelected } from './outputs/selected.ts';
import { verifyTouched } from './outputs/touched.ts';
import { verifyVertex, verifyVertices } from './outputs/vertices.ts';
import { verifyVisible } from './outputs/visible.ts';
import { verifyVisibleInstances } from './outputs/visible-instances.ts';
import { type Mismatch, type Verdict, VerdictReport } from './report.ts';
import { type ActualOutputs, checkArray, type OutputVerifier, type Verification } from './verification.ts';

/** What `verify` may assume of whatever made the result. */
export interface VerifyOptions {
  /**
   * `'separate'` allows for a shader that holds projection, orientation and model as three f32 matrices, and
   * multiplies them in any grouping. The default, `'composite'`, holds it to one matrix that was multiplied in f64.
   */
  matrices?: 'composite' | 'separate';
}

/** The four stages of a position must agree with each other, so `verifyVertices` takes them together. */
type PositionOutput = Exclude<VertexOutput, 'normals'>;

const VERIFIERS: { [O in Exclude<Output, PositionOutput>]: OutputVerifier<O> } = {
  normals: verifyNormals,
  visible: verifyVisible,
  clipped: verifyClipped,
  bounds: verifyBounds,
  selected: verifySelected,
  picked: verifyPicked,
  visibleInstances: verifyVisibleInstances,
  nearest: verifyNearest,
  touched: verifyTouched,
};

const SEPARATE_HINT =
  " A shader that multiplies three f32 matrices may be this far off: for one, pass { matrices: 'separate' }.";

export function isPositionOutput(output: Output): output is PositionOutput {
  return !(output in VERIFIERS);
}

function dependsOnPositions(output: Output): boolean {
  return output !== 'normals' && output !== 'visibleInstances';
}

/** Returns false for a per-vertex output of the wrong length, whose numbers cannot then be compared. */
function verifyVertexCount({ mesh, report }: Verification, output: Output, actual: ActualOutputs): boolean {
  if (!isPerVertex(output)) return true;
  checkArray(actual[output], output);
  return report.verifyLength(output, actual[output]!, vertexCount(mesh) * outputWidth(output));
}

/** Hands each output to its verifier, which notes what it finds in the verification's report. */
export function verifyOutputs(verification: Verification, outputs: Output[], actual: ActualOutputs): void {
  const comparable = outputs.filter((output) => verifyVertexCount(verification, output, actual));

  // Even with no position to compare, this pass counts the vertices whose bounds are too wide to mean much.
  if (outputs.some(dependsOnPositions)) {
    const positions = comparable.filter(isPositionOutput).map((output) => [output, actual[output]]);
    verifyVertices(verification, Object.fromEntries(positions));
  }

  for (const output of comparable) {
    if (isPositionOutput(output)) continue;
    const verifyOutput = VERIFIERS[output] as OutputVerifier<Output>;
    verifyOutput(verification, actual[output]!);
  }
}

/** Whether a vertex that is wrong for one composite matrix would be right for three separate ones. */
function passesWithSeparateMatrices(
  { mesh, view }: Verification,
  actual: ActualOutputs,
  { output, vertex, got }: Mismatch,
): boolean {
  if (!isPositionOutput(output) || !Array.isArray(got)) return false;
  const separate = true;
  const report = new VerdictReport();
  verifyVertex(report, new ExpectedVertex(mesh, view, separate), { [output]: actual[output] }, vertex);
  return report.mismatches.length === 0;
}

/** Checks the arguments of `verify`, apart from the view. The mesh has only what the result's outputs depend on. */
export function checkVerifyArguments(
  geometry: Geometry,
  result: ActualOutputs,
  options: VerifyOptions | number,
): { mesh: Mesh; outputs: Output[]; separate: boolean } {
  const givenOptions = isIndex(options) ? {} : (options as VerifyOptions);
  const { matrices = 'composite' } = checkObject(givenOptions, 'options');
  const separate = checkChoice(matrices, ['composite', 'separate'], 'options.matrices') === 'separate';
  const wholeMesh = buildMesh(geometry);
  checkObject(result, 'result');
  const outputs = OUTPUTS.filter((output) => result[output] !== undefined);
  if (outputs.length === 0) refuse('result', result, `an object with at least one of ${OUTPUTS.join(', ')}`);
  const mesh = trimMesh(checkOutputs({ outputs }, wholeMesh), wholeMesh);
  return { mesh, outputs, separate };
}

/**
 * Checks every output that `result` holds, for every vertex, against the f64 reference. Each number may be off by what
 * WGSL's accuracy rules allow for that vertex, and no more. It takes constant extra memory, apart from a copy of an
 * `instanceOccluder`.
 *
 * @param geometry - The input that the result was computed from. It must be in arrays.
 * @param view - The view that it was computed for. A depth image in it must be an array too.
 * @param result - One or more of the `Outputs`, from any path or any shader. A `picked` need not have its `point`.
 * @param options - How the shader holds its matrices. A whole number is taken for the index that `map` passes, and is
 *   ignored.
 * @returns The verdict. A mismatch is reported there, and is not thrown.
 * @example
 * ```ts
 * const result = await engine.transform(geometry, view);
 * const { ok, mismatches } = verify(geometry, view, result);
 * if (!ok) console.table(mismatches);
 * ```
 */
export function verify(
  geometry: Geometry,
  view: View,
  result: Partial<Omit<Outputs<ArrayLike<number>>, 'picked'> & { picked: Picked | null }>,
  options: VerifyOptions | (number & { matrices?: never }) = {},
): Verdict {
  const { mesh, outputs, separate } = checkVerifyArguments(geometry, result, options);
  const report = new VerdictReport();
  const verification = { mesh, view, expected: new ExpectedVertex(mesh, view, separate), report };
  verifyOutputs(verification, outputs, result);

  const { unchecked, worst, mismatches } = report;
  for (const mismatch of mismatches) {
    const needsHint = !separate && passesWithSeparateMatrices(verification, result, mismatch);
    if (needsHint) mismatch.reason += SEPARATE_HINT;
  }
  const checkedInstances = result.visibleInstances ? instanceCount(mesh) : 0;
  const checked = vertexCount(mesh) || checkedInstances;
  return { ok: mismatches.length === 0, checked, unchecked, worst, mismatches };
}
