import { checkDepthImage, isHidden } from '../../cpu/occluder.ts';
import { isInRegion } from '../../cpu/region.ts';
import { vertexCount } from '../../geometry/mesh.ts';
import { buildRegion } from '../../viewing/region.ts';
import type { Verification } from '../verification.ts';
import { verifyNumbers } from '../sorted-list.ts';
import { isSurelySeen, isVague } from '../occluder.ts';
import { isSurelyIn } from '../region.ts';
import { isBlind } from '../vertices.ts';

export function verifySelected(trial: Verification, list: ArrayLike<number>): void {
  const { mesh, view, expected, report } = trial;
  const [region, image] = [buildRegion(view.region, vertexCount(mesh)), checkDepthImage(view, expected.lens)];
  const { window } = expected.projected;
  const wanted = (): boolean | undefined => {
    if (expected.certainCode || region.box[0] > region.box[2]) return false;
    const inRegion = isSurelyIn(region, window[0], window[1], Math.SQRT2 * expected.pixelError());
    const seen = inRegion !== false && isSurelySeen(image, expected);
    return seen === false ? false : expected.possibleCode ? undefined : inRegion && seen;
  };
  const isInReference = (): boolean =>
    expected.code === 0 && isInRegion(region, window[0], window[1]) && !isHidden(image, window, 0);

  verifyNumbers(trial, 'selected', list, (judge) => {
    for (let vertex = 0; vertex < vertexCount(mesh); vertex++) {
      expected.seek(vertex);
      const verdict = wanted();
      const isListed = judge(vertex, verdict);
      // One whose place says nothing has been counted with the vertices.
      if (
        verdict === undefined &&
        !isBlind(expected) &&
        (isVague(image, expected) || isListed !== isInReference())
      )
        report.unchecked++;
    }
  });
}
