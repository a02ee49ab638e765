// Finds the items that a region touches. An item's box settles most, and the rest have their primitives tested.
import { transformCpu } from '../../cpu/fast.ts';
import { multiply } from '../../math/matrix.ts';
import { translation } from '../../math/modelling.ts';
import { type BoxTest, INSIDE, OUTSIDE } from '../../spatial/box-test.ts';
import { boxOffset, createBoxes, writeBox } from '../../spatial/boxes.ts';
import { ClipCode } from '../../viewing/clip-code.ts';
import type { View } from '../../viewing/view.ts';
import { findEyeInCamera } from '../view.ts';
import { buildDrawTests, type DrawTest, type PickerCall, runDrawTests } from './draw-tests.ts';
import type { ItemId, SceneItem } from './search.ts';
import { findSurelyDrawn } from './surely-drawn.ts';

/** Whether a clip code is that of a vertex that is invalid, or cut away by a clip plane. */
function isUndrawn(code: number): boolean {
  // The clip planes' bits are the only ones above INVALID.
  return code >= ClipCode.INVALID;
}

/** Whether each vertex that a draw uses is in the view and the region, or else is not drawn. */
function isWhollySelected({ draw, view }: DrawTest): boolean {
  const { codes, selected } = transformCpu(draw.geometry, view, { outputs: ['codes', 'selected'] });

  // Strike out the selected vertices. Any that is left lies outside.
  for (const vertex of selected) codes[vertex] = ClipCode.INVALID;
  const { indices } = draw.submesh;
  return indices ? indices.every((vertex) => isUndrawn(codes[vertex])) : codes.every(isUndrawn);
}

/** Restates a view with the eye at the origin of its eye coordinates, where an ordinary camera has it already. */
function centreOnEye(view: View): View {
  const [x, y, z] = findEyeInCamera(view);
  return {
    ...view,
    projection: multiply(view.projection, translation([x, y, z])),
    orientation: multiply(translation([-x, -y, -z]), view.orientation!),
  };
}

/** Finds some of the items that draw something, without a test of each. */
function findDrawnBySample(items: SceneItem[], view: View): Set<SceneItem> {
  try {
    // The samples are placed in f32, which has the digits only near the origin.
    return findSurelyDrawn(items, centreOnEye(view));
  } catch {
    // Each item is then tested by itself, which lists the one at fault.
    return new Set();
  }
}

/** Lists the selected items, in the scene's order. `boxTest` must be for the call's view and region. */
export async function select(
  call: PickerCall,
  boxTest: BoxTest,
  { whole }: { whole: boolean },
): Promise<ItemId[]> {
  const { view, items, skip } = call;
  const inside: SceneItem[] = [];
  const tests: DrawTest[] = [];

  // Sort the items by their boxes. One whose box crosses an edge of the view or the region needs its draws tested.
  const boxes = createBoxes(1, [0, 0, 0]);
  const at = boxOffset(0);
  for (const item of items) {
    writeBox(boxes, at, item.box.min, item.box.max);
    boxTest.enter(item.model, boxes);
    const outcome = boxTest.test(boxes, at, boxTest.allTests);
    if (outcome === OUTSIDE) continue;
    if (outcome === INSIDE) {
      inside.push(item);
      continue;
    }
    try {
      const itemTests = buildDrawTests(item, view);
      if (!whole || itemTests.every(isWhollySelected)) tests.push(...itemTests);
    } catch (error) {
      skip(item.id.object, error);
    }
  }

  // An item that is inside is selected if it draws anything at all, so its tests need no region.
  const selected = findDrawnBySample(inside, view);
  const viewWithoutRegion = { ...view, region: undefined };
  for (const item of inside) {
    if (!selected.has(item)) tests.push(...buildDrawTests(item, viewWithoutRegion));
  }

  await runDrawTests(call, tests, {
    output: 'touched',
    isNeeded: ({ item }) => !selected.has(item),
    onResult({ item }, touched) {
      if (touched.length > 0) selected.add(item);
    },
  });
  return items.filter((item) => selected.has(item)).map(({ id }) => id);
}
