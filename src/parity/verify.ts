import type { Geometry } from '../geometry/geometry.ts';
import { meshOf, vertexCount } from '../geometry/mesh.ts';
import { isPerVertex, OUTPUTS, type Outputs, outputsOf, PER_VERTEX } from '../geometry/outputs.ts';
import { record } from '../math/check.ts';
import { refuse } from '../math/error.ts';
import type { View } from '../viewing/view.ts';
import { checkClipped } from './clipped.ts';
import { Expectation } from './expectation.ts';
import { Report, type Verdict } from './report.ts';
import { checkBounds, checkVisible } from './selection.ts';
import { checkNormals, checkVertices } from './vertices.ts';

function checkArray(array: unknown, name: string): void {
  if (typeof (array as ArrayLike<number> | null)?.length !== 'number')
    refuse(`result.${name}`, array, 'a typed array');
}

/**
 * Checks every output that `result` holds, for every vertex, against the f64 reference. Each number may be off by
 * what WGSL's accuracy rules allow for that vertex, and no more. The result may come from any path or any shader.
 * The geometry must be in arrays. It takes constant extra memory.
 */
export function verify(geometry: Geometry, view: View, result: Partial<Outputs<ArrayLike<number>>>): Verdict {
  const mesh = meshOf(geometry);
  const outputs = OUTPUTS.filter((output) => record(result, 'result')[output] !== undefined);
  if (outputs.length === 0) refuse('result', result, `an object with at least one of ${OUTPUTS.join(', ')}`);
  outputsOf({ outputs }, mesh);
  const { visible, clipped, bounds } = result;
  for (const output of outputs)
    if (isPerVertex(output) || output === 'visible') checkArray(result[output], output);
  if (bounds) for (const key of ['min', 'max'] as const) checkArray(bounds[key], `bounds.${key}`);
  if (clipped !== undefined) {
    for (const key of ['clip', 'window', 'weights', 'source'] as const)
      checkArray(clipped?.[key], `clipped.${key}`);
  }

  const expected = new Expectation(mesh, view, outputs.includes('normals'));
  const report = new Report();
  const checked = vertexCount(mesh);
  const whole = outputs
    .filter(isPerVertex)
    .filter((output) => report.hasLength(output, result[output] ?? [], checked * PER_VERTEX[output]));
  const { normals, ...placed }: typeof result = Object.fromEntries(
    whole.map((output) => [output, result[output]]),
  );
  if (Object.keys(placed).length > 0) checkVertices(report, mesh, expected, placed);
  if (normals) checkNormals(report, mesh, expected, normals);
  if (visible) checkVisible(report, mesh, expected, visible);
  if (clipped) checkClipped(report, mesh, expected, clipped);
  if (bounds !== undefined) checkBounds(report, mesh, expected, bounds);
  const { worst, mismatches } = report;
  return { ok: mismatches.length === 0, checked, worst, mismatches };
}
