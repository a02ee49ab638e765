// The wrong aspect stretches x by one factor throughout. This estimates that factor from a sample of the vertices.
import { vertexCount } from '../geometry/mesh.ts';
import type { Mat4Like } from '../math/types.ts';
import { ExpectedVertex } from '../parity/expected-vertex.ts';
import { lookUpConvention } from '../viewing/conventions.ts';
import type { Failure } from './failure.ts';

/** A stretch of x in NPC, about `centre`, which may account for a result. */
export interface AspectFit {
  stretch: number;
  centre: number;
  /** This is the aspect that the view's own projection has. */
  viewAspect: number;
}

const SAMPLE_VERTICES = 4096;
/** A stretch that is closer to 1 than this is rounding: one pixel more or less in 8K is a larger one. */
const MIN_STRETCH = 1e-4;

/** One vertex's x, measured from the centre of the stretch. */
interface Sample {
  got: number;
  wanted: number;
  error: number;
}

function sampleX(
  { wrongPositions }: Failure,
  expected: ExpectedVertex,
  vertex: number,
  centre: number,
): Sample {
  const { clip, ndc, window } = wrongPositions;
  const at = 4 * vertex;
  expected.seek(vertex);
  if (clip) {
    const origin = centre * expected.clip[3];
    const error = expected.clipError[0] + Math.abs(centre) * expected.clipError[3];
    return { got: clip[at] - origin, wanted: expected.clip[0] - origin, error };
  }

  // A vertex with no position has an infinite error, which gives it no weight.
  const { lens, projected } = expected;
  const wanted = projected.ndc[0] - centre;
  if (ndc) return { got: ndc[at] - centre, wanted, error: projected.ndcError[0] };
  const x = (window![at] - lens.offset[0]) / lens.scale[0];
  return { got: x - centre, wanted, error: projected.windowError[0] / lens.scale[0] };
}

/** Fits got = stretch × wanted by weighted least squares. Returns NaN if the vertices cannot confirm a stretch. */
function fitStretch(failure: Failure, centre: number): number {
  const { mesh, view, separate, firstWrongVertices } = failure;
  const expected = new ExpectedVertex(mesh, view, separate);
  const count = vertexCount(mesh);
  const vertices = [...firstWrongVertices];
  const step = Math.ceil(count / SAMPLE_VERTICES);
  // Each sample has a neighbour, so that a step of whole rows through a grid does not see only one x.
  for (let vertex = 0; vertex < count; vertex += step) vertices.push(vertex, Math.min(vertex + 1, count - 1));

  let products = 0;
  let squares = 0;
  const witnesses = new Set<number>();
  for (const vertex of vertices) {
    const { got, wanted, error } = sampleX(failure, expected, vertex, centre);
    if (!(Math.abs(wanted) > error && Number.isFinite(got))) continue;
    products += (got / error) * (wanted / error);
    squares += (wanted / error) ** 2;
    witnesses.add(wanted);
  }
  // Some factor fits any one value of x, so it takes a second to make a case.
  return witnesses.size > 1 ? products / squares : NaN;
}

/** Measures a projection's width over its height, even if it is off centre, or has an orientation multiplied in. */
function measureAspect(projection: Mat4Like): number {
  const row = (i: number): number[] => [projection[i], projection[4 + i], projection[8 + i]];
  // The line of sight is the direction in which w grows, or z for a parallel projection.
  const [a, b, c] = row(3).some((entry) => entry !== 0) ? row(3) : row(2);
  const lengthAcross = ([x, y, z]: number[]): number =>
    Math.hypot(y * c - z * b, z * a - x * c, x * b - y * a);
  return lengthAcross(row(1)) / lengthAcross(row(0));
}

/** Returns the stretches that are worth trying. Only a test of every vertex can tell whether one is right. */
export function fitAspects(failure: Failure): AspectFit[] {
  const { clip, ndc, window } = failure.wrongPositions;
  if (!clip && !ndc && !window) return [];

  // A window that is off centre may be stretched about its own middle, or about the z axis.
  const { projection, convention } = failure.view;
  const { min, max } = lookUpConvention(convention);
  const middle = (min[0] + max[0]) / 2;
  const axis = projection[11] === 0 ? projection[12] / projection[15] : projection[8] / projection[11];
  const centres = Math.abs(axis - middle) > MIN_STRETCH ? [middle, axis] : [middle];

  const viewAspect = measureAspect(projection);
  return centres
    .map((centre) => ({ stretch: fitStretch(failure, centre), centre, viewAspect }))
    .filter(({ stretch }) => Number.isFinite(viewAspect / stretch))
    .filter(({ stretch }) => Math.abs(stretch - 1) > MIN_STRETCH && stretch > MIN_STRETCH);
}
