import type { Camera, Intersection } from 'three';
import { isParallelProjection, farthestCornerDistance } from '../../viewing/centre.ts';
import { pickRay } from '../../viewing/picking.ts';
import type { View } from '../../viewing/view.ts';
import { ask, type Call, questionsFor } from './ask.ts';
import { intersectionOf, type Ray } from './intersection.ts';
import type { Thing } from './things.ts';

/** Distances within this share of each other may be equal but for rounding. */
const CLOSE = 1e-9;

function rayOf(camera: Camera, view: View): Ray {
  const near = pickRay(view, [view.cursor!.x, view.cursor!.y]);
  const [origin, direction] = [near.origin, near.direction].map((numbers) =>
    camera.position.clone().fromArray(numbers),
  );
  const eye = origin.clone().setFromMatrixPosition(camera.matrixWorldInverse.clone().invert());
  if (!isParallelProjection(view.projection)) return { origin: eye, direction };
  return { origin: origin.addScaledVector(direction, eye.sub(origin).dot(direction)), direction };
}

/** Each thing's nearest hit, nearest first and then in the scene's order. With `firstOnly`, only the first is sure to be there. */
export async function pick(call: Call, camera: Camera, firstOnly: boolean): Promise<Intersection[]> {
  const { view, things } = call;
  if (things.length === 0) return [];
  const ray = rayOf(camera, view);
  const towardsEye = [...ray.direction.clone().negate(), ray.origin.dot(ray.direction)];
  const least = new Map(
    things.map((thing) => [thing, -farthestCornerDistance(towardsEye, thing.model, thing.box)]),
  );
  const questions = things
    .toSorted((a, b) => least.get(a)! - least.get(b)!)
    .flatMap((thing) => questionsFor(thing, view));
  const hits = new Map<Thing, Intersection>();
  let limit = Infinity;
  await ask(
    call,
    questions,
    'picked',
    ({ thing }) => least.get(thing)! <= limit,
    (question, picked) => {
      const hit = picked && intersectionOf(question, picked, ray);
      if (!hit || hit.distance >= (hits.get(question.thing)?.distance ?? Infinity)) return;
      hits.set(question.thing, hit);
      if (firstOnly) limit = Math.min(limit, hit.distance + CLOSE * Math.abs(hit.distance));
    },
  );
  return things.flatMap((thing) => hits.get(thing) ?? []).sort((a, b) => a.distance - b.distance);
}
