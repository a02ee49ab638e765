// Drops, from the instances that are in view, those that are of the wrong size and those that a depth image hides, as
// narrow-instances.wgsl does. src/viewing/instance-tests.ts has the definitions.
import { hasWideInstances, type Mesh } from '../geometry/mesh.ts';
import { chooseCentre } from '../viewing/centre.ts';
import type { Extent } from '../viewing/extent.ts';
import {
  checkInstanceSize,
  findHidingExtent,
  isInRange,
  narrowsInstances,
} from '../viewing/instance-tests.ts';
import type { Lens } from '../viewing/lens.ts';
import type { View } from '../viewing/view.ts';
import { DepthTree } from './depth-tree.ts';
import { CORNER_ROUNDING, Footprint } from './footprint.ts';
import { checkInstanceImage, type DepthImage } from './occluder.ts';

/** A point or a line can light a pixel that it only touches, so a rectangle is widened by this many texels. */
const MARGIN = 0.5;

/** A rectangle is tested in at most about this many cells across, so that a large one takes no longer than that. */
const MAX_CELLS = 64;

/** Finds a footprint's rectangle in texels, moved out on each side by `errors` times its error and by `margin`. */
export function widenRectangle(
  { low, high, error }: Footprint,
  pixelRatio: number,
  errors: number,
  margin: number,
): Extent {
  const x = pixelRatio * errors * error[0] + margin;
  const y = pixelRatio * errors * error[1] + margin;
  return [
    pixelRatio * low[0] - x,
    pixelRatio * low[1] - y,
    pixelRatio * high[0] + x,
    pixelRatio * high[1] + y,
  ];
}

export function isWithin(inner: Extent, outer: Extent): boolean {
  return inner[0] >= outer[0] && inner[1] >= outer[1] && inner[2] <= outer[2] && inner[3] <= outer[3];
}

/** The image was drawn in f32, so this allows for a vertex shader's rounding, though its own is far less. */
function createOcclusionTest(image: DepthImage, view: View): (footprint: Footprint) => boolean {
  const tree = new DepthTree(image);
  const hidingExtent = findHidingExtent(image, view);
  return (footprint) => {
    if (footprint.size === Infinity) return false;
    const rectangle = widenRectangle(footprint, image.pixelRatio, 1, MARGIN);
    if (!isWithin(rectangle, hidingExtent)) return false;
    const { nearest, error } = footprint.measureNearest(image);
    return tree.isAllNearer(rectangle, nearest - error, MAX_CELLS) === true;
  };
}

/**
 * Checks the view's `instanceSize` and `instanceOccluder`, and returns a function that says whether they keep the
 * instance with a given matrix. The result is undefined where there is nothing to narrow.
 */
export function createNarrowingTest(
  mesh: Mesh,
  view: View,
  lens: Lens,
): ((matrix: Float64Array) => boolean) | undefined {
  if (!narrowsInstances(view)) return undefined;
  const range = checkInstanceSize(view);
  const image = checkInstanceImage(view, lens);
  if (!mesh.box) return undefined;

  // As on the GPU, only f64 instances are measured from the centre.
  const centre = hasWideInstances(mesh) ? chooseCentre(lens) : undefined;
  const footprint = new Footprint(mesh.box, view, lens, { share: CORNER_ROUNDING, centre });
  const isOccluded = image && createOcclusionTest(image, view);
  return (matrix) => {
    footprint.measure(matrix);
    return isInRange(footprint.size, range) && !isOccluded?.(footprint);
  };
}
