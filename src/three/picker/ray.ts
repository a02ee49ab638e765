// The ray through the cursor. It comes from the camera's matrices alone, since a projection may hold the view too, as
// on a Mapbox map. The camera's own position is then not the eye.
import type { Camera, Matrix4, Vector3 } from 'three';
import { isParallelProjection } from '../../viewing/eye.ts';
import { pickRay } from '../../viewing/picking.ts';
import type { View } from '../../viewing/view.ts';
import { findEyeInCamera } from '../view.ts';
import type { RaycasterRay } from './intersection.ts';

/** Whether a parallel projection looks along z. An oblique one may shear its rays or tilt its near plane, not both. */
function isAlongZ({ elements: m }: Matrix4): boolean {
  const hasRaysAlongZ = m[8] === 0 && m[9] === 0;
  const hasDepthAlongZ = m[2] === 0 && m[6] === 0;
  return hasRaysAlongZ || hasDepthAlongZ;
}

/** Whether a parallel view looks out from the camera, judging by a ray that starts on its near plane. */
function looksOutFromCamera(camera: Camera & { near?: number }, start: Vector3, direction: Vector3): boolean {
  const { projectionMatrix, matrixWorldInverse, near } = camera;
  const looksAhead = direction.clone().transformDirection(matrixWorldInverse).z < 0;
  const startsAhead = start.clone().applyMatrix4(matrixWorldInverse).z <= 0;
  const mayStartBehind = near !== undefined && near <= 0;
  return isAlongZ(projectionMatrix) && looksAhead && (startsAhead || mayStartBehind);
}

/**
 * Builds the ray that Raycaster would use. In perspective it starts at the eye. A parallel ray starts in the plane of
 * the camera, or on the near plane if the projection holds the view, since nothing then says where that plane was.
 */
export function buildRay(camera: Camera, view: View): RaycasterRay {
  const { x, y } = view.cursor!;
  const fromNearPlane = pickRay(view, [x, y]);
  const origin = camera.position.clone().fromArray(fromNearPlane.origin);
  const direction = camera.position.clone().fromArray(fromNearPlane.direction);

  const cameraToWorld = camera.matrixWorldInverse.clone().invert();
  const eye = camera.position.clone().fromArray(findEyeInCamera(view)).applyMatrix4(cameraToWorld);
  if (!isParallelProjection(view.projection)) return { origin: eye, direction };

  if (looksOutFromCamera(camera, origin, direction)) {
    const distanceToEye = eye.sub(origin).dot(direction);
    origin.addScaledVector(direction, distanceToEye);
  }
  return { origin, direction };
}
