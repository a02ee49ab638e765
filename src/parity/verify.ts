import type { Geometry } from '../geometry/geometry.ts';
import { instanceCount, type Mesh, buildMesh, vertexCount } from '../geometry/mesh.ts';
import {
  isPerVertex,
  trimMesh,
  type Output,
  OUTPUTS,
  type Outputs,
  checkOutputs,
  type Picked,
  type VertexOutput,
  outputWidth,
} from '../geometry/outputs.ts';
import { isIndex, checkChoice, checkObject } from '../math/check.ts';
import { refuse } from '../math/error.ts';
import type { View } from '../viewing/view.ts';
import { verifyBounds } from './outputs/bounds.ts';
import { type OutputVerifier, checkArray, type ActualOutputs, type Verification } from './verification.ts';
import { verifyClipped } from './outputs/clipped.ts';
import { Expectation } from './expectation.ts';
import { verifyNearest } from './outputs/nearest.ts';
import { verifyNormals } from './outputs/normals.ts';
import { verifyPicked } from './outputs/picked.ts';
import { verifySelected } from './outputs/selected.ts';
import { type Mismatch, Report, type Verdict } from './report.ts';
import { verifyTouched } from './outputs/touched.ts';
import { checkVertex, verifyVertices } from './vertices.ts';
import { verifyVisible } from './outputs/visible.ts';
import { verifyVisibleInstances } from './outputs/visible-instances.ts';

/** The four stages of a position must agree with each other, so `checkVertices` takes them together. */
const CHECKS: { [O in Exclude<Output, VertexOutput> | 'normals']: OutputVerifier<O> } = {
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

function checkAll(trial: Verification, outputs: Output[], result: ActualOutputs): void {
  const fitting = outputs.filter((output) => {
    if (!isPerVertex(output)) return true;
    checkArray(result[output], output);
    return trial.report.hasLength(output, result[output]!, vertexCount(trial.mesh) * outputWidth(output));
  });
  const stages = fitting.filter((output) => !(output in CHECKS));
  // With no stage to check, this still counts the vertices whose bounds say nothing.
  if (outputs.some((output) => output !== 'normals' && output !== 'visibleInstances'))
    verifyVertices(trial, Object.fromEntries(stages.map((stage) => [stage, result[stage]])));
  for (const output of fitting)
    (CHECKS as Partial<Record<Output, OutputVerifier<Output>>>)[output]?.(trial, result[output]!);
}

/** What `verify` may assume of whatever made the result. */
export interface VerifyOptions {
  /**
   * `'separate'` allows for a shader that holds projection, orientation and model as three f32 matrices, and
   * multiplies them in any grouping. The default, `'composite'`, holds it to one matrix that was multiplied in f64.
   */
  matrices?: 'composite' | 'separate';
}

const SEPARATE_HINT =
  " A shader that multiplies three f32 matrices may be this far off: for one, pass { matrices: 'separate' }.";

/** Whether a vertex that is wrong for one composite would be right for three matrices. */
function suitsSeparateMatrices(
  { output, vertex, got }: Mismatch,
  mesh: Mesh,
  view: View,
  result: ActualOutputs,
): boolean {
  if (output in CHECKS || !Array.isArray(got)) return false;
  const report = new Report();
  checkVertex(report, new Expectation(mesh, view, true), { [output]: result[output] }, vertex);
  return report.mismatches.length === 0;
}

/**
 * Checks every output that `result` holds, for every vertex, against the f64 reference. Each number may be off by
 * what WGSL's accuracy rules allow for that vertex, and no more. The result may come from any path or any shader.
 * The geometry must be in arrays. It takes constant extra memory. In place of `options`, the index that `map` passes
 * is ignored.
 */
export function verify(
  geometry: Geometry,
  view: View,
  result: Partial<Omit<Outputs<ArrayLike<number>>, 'picked'> & { picked: Picked | null }>,
  options: VerifyOptions | number = {},
): Verdict {
  const { matrices = 'composite' } = checkObject(
    isIndex(options) ? {} : (options as VerifyOptions),
    'options',
  );
  const separate = checkChoice(matrices, ['composite', 'separate'], 'options.matrices') === 'separate';
  const given = buildMesh(geometry);
  const outputs = OUTPUTS.filter((output) => checkObject(result, 'result')[output] !== undefined);
  if (outputs.length === 0) refuse('result', result, `an object with at least one of ${OUTPUTS.join(', ')}`);
  const mesh = trimMesh(checkOutputs({ outputs }, given), given);
  const report = new Report();
  checkAll({ mesh, view, expected: new Expectation(mesh, view, separate), report }, outputs, result);
  const { unchecked, worst, mismatches } = report;
  for (const mismatch of separate ? [] : mismatches)
    if (suitsSeparateMatrices(mismatch, mesh, view, result)) mismatch.reason += SEPARATE_HINT;
  const checked = vertexCount(mesh) || (result.visibleInstances ? instanceCount(mesh) : 0);
  return { ok: mismatches.length === 0, checked, unchecked, worst, mismatches };
}
