// Finds the hits at the cursor. Items are tested from near to far, so that one hit can rule out those behind it.
import type { Intersection } from 'three';
import { farthestCornerDistance } from '../../viewing/planes.ts';
import { buildDrawTests, type PickerCall, runDrawTests } from './draw-tests.ts';
import { buildIntersection, type RaycasterRay } from './intersection.ts';
import { buildRay } from './ray.ts';
import type { SceneItem } from './search.ts';

/** Distances within this share of each other may be equal but for rounding. */
const DISTANCE_TOLERANCE = 1e-9;

/** Measures how far along the ray each item's box begins. No hit on the item is nearer than that. */
function measureBoxDistances(
  items: SceneItem[],
  { origin, direction }: RaycasterRay,
): Map<SceneItem, number> {
  // This plane passes through the ray's origin, and faces back along the ray.
  const plane = [-direction.x, -direction.y, -direction.z, origin.dot(direction)];
  const distances = new Map<SceneItem, number>();
  for (const item of items) distances.set(item, -farthestCornerDistance(plane, item.model, item.box));
  return distances;
}

/**
 * Finds each item's nearest hit. They are listed nearest first, with ties in the scene's order. If only the nearest is
 * wanted, any of the others may be missing.
 */
export async function pick(call: PickerCall, wanted: 'nearest' | 'all'): Promise<Intersection[]> {
  const { camera, view, items } = call;
  if (items.length === 0) return [];

  const ray = buildRay(camera, view);
  const boxDistances = measureBoxDistances(items, ray);
  const nearToFar = items.toSorted((a, b) => boxDistances.get(a)! - boxDistances.get(b)!);
  const tests = nearToFar.flatMap((item) => buildDrawTests(item, view));

  const hits = new Map<SceneItem, Intersection>();
  let maxDistance = Infinity;
  await runDrawTests(call, tests, {
    output: 'picked',
    isNeeded: ({ item }) => boxDistances.get(item)! <= maxDistance,
    onResult(test, picked) {
      if (!picked) return;
      const hit = buildIntersection(test, picked, ray);
      const bestDistance = hits.get(test.item)?.distance ?? Infinity;
      if (hit.distance >= bestDistance) return;

      hits.set(test.item, hit);
      if (wanted === 'nearest') {
        maxDistance = Math.min(maxDistance, hit.distance + DISTANCE_TOLERANCE * Math.abs(hit.distance));
      }
    },
  });

  const inSceneOrder = items.filter((item) => hits.has(item)).map((item) => hits.get(item)!);
  return inSceneOrder.sort((a, b) => a.distance - b.distance);
}
