import type { Camera, Intersection } from 'three';
import { isParallelProjection, farthestCornerDistance } from '../../viewing/centre.ts';
import { pickRay } from '../../viewing/picking.ts';
import type { View } from '../../viewing/view.ts';
import { runDrawTests, type PickerCall, buildDrawTests } from './draw-tests.ts';
import { buildIntersection, type RaycasterRay } from './intersection.ts';
import type { SceneItem } from './items.ts';

/** Distances within this share of each other may be equal but for rounding. */
const CLOSE = 1e-9;

function rayOf(camera: Camera, view: View): RaycasterRay {
  const near = pickRay(view, [view.cursor!.x, view.cursor!.y]);
  const [origin, direction] = [near.origin, near.direction].map((numbers) =>
    camera.position.clone().fromArray(numbers),
  );
  const eye = origin.clone().setFromMatrixPosition(camera.matrixWorldInverse.clone().invert());
  if (!isParallelProjection(view.projection)) return { origin: eye, direction };
  return { origin: origin.addScaledVector(direction, eye.sub(origin).dot(direction)), direction };
}

/** Each thing's nearest hit, nearest first and then in the scene's order. With `firstOnly`, only the first is sure to be there. */
export async function pick(call: PickerCall, camera: Camera, firstOnly: boolean): Promise<Intersection[]> {
  const { view, items } = call;
  if (items.length === 0) return [];
  const ray = rayOf(camera, view);
  const towardsEye = [...ray.direction.clone().negate(), ray.origin.dot(ray.direction)];
  const least = new Map(
    items.map((thing) => [thing, -farthestCornerDistance(towardsEye, thing.model, thing.box)]),
  );
  const questions = items
    .toSorted((a, b) => least.get(a)! - least.get(b)!)
    .flatMap((thing) => buildDrawTests(thing, view));
  const hits = new Map<SceneItem, Intersection>();
  let limit = Infinity;
  await runDrawTests(
    call,
    questions,
    'picked',
    ({ item }) => least.get(item)! <= limit,
    (question, picked) => {
      const hit = picked && buildIntersection(question, picked, ray);
      if (!hit || hit.distance >= (hits.get(question.item)?.distance ?? Infinity)) return;
      hits.set(question.item, hit);
      if (firstOnly) limit = Math.min(limit, hit.distance + CLOSE * Math.abs(hit.distance));
    },
  );
  return items.flatMap((thing) => hits.get(thing) ?? []).sort((a, b) => a.distance - b.distance);
}
