// Verifies `selected`. A vertex belongs in it if it is inside the view volume, in the region and not hidden.
// Each of the three may be ambiguous, and the vertex may then be listed or not.
import { checkDepthImage, type DepthImage } from '../../cpu/occluder.ts';
import { isInRegion } from '../../cpu/region.ts';
import { vertexCount } from '../../geometry/mesh.ts';
import { buildRegion, type Region } from '../../viewing/region.ts';
import type { ExpectedVertex } from '../expected-vertex.ts';
import { decideUnoccluded, isDepthAmbiguous, isHiddenInReference } from '../occluder.ts';
import { decideInRegion, isEmptyRegion } from '../region.ts';
import { ListVerifier } from '../sorted-list.ts';
import { both, type Decision, type Verification } from '../verification.ts';
import { isUncheckedVertex } from './vertices.ts';

function decideSelected(expected: ExpectedVertex, region: Region, image: DepthImage | undefined): Decision {
  if (expected.certainCode !== 0 || isEmptyRegion(region)) return false;
  const { window } = expected.projected;
  const inRegion = decideInRegion(region, window[0], window[1], Math.SQRT2 * expected.pixelError());
  if (inRegion === false) return false;
  const inVolume = expected.possibleCode === 0 ? true : undefined;
  return both(both(inVolume, inRegion), decideUnoccluded(image, expected));
}

function isSelectedInReference(
  expected: ExpectedVertex,
  region: Region,
  image: DepthImage | undefined,
): boolean {
  const { window } = expected.projected;
  return (
    expected.code === 0 && isInRegion(region, window[0], window[1]) && !isHiddenInReference(image, expected)
  );
}

export function verifySelected(
  { mesh, view, expected, report }: Verification,
  selected: ArrayLike<number>,
): void {
  const region = buildRegion(view.region, vertexCount(mesh));
  const image = checkDepthImage(view, expected.lens);
  const list = new ListVerifier(report, 'selected', selected);

  for (let vertex = 0; vertex < vertexCount(mesh); vertex++) {
    expected.seek(vertex);
    const decision = decideSelected(expected, region, image);
    const isListed = list.expect(vertex, decision);

    // `verifyVertices` has already counted a vertex whose position is unchecked.
    if (decision !== undefined || isUncheckedVertex(expected)) continue;
    // One that is only close to an edge counts if the result and the reference differ on it.
    if (isDepthAmbiguous(image, expected) || isListed !== isSelectedInReference(expected, region, image)) {
      report.unchecked++;
    }
  }
  list.finish();
}
