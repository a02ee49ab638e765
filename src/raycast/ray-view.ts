// Restates a Raycaster's ray in the picker's terms: as planes that enclose it, and as a parallel view along it.
import { Matrix4, type Raycaster, Vector3 } from 'three';
import type { DepthRange } from '../cpu/triangle-picker.ts';
import type { Box } from '../math/types.ts';
import type { SceneItem } from '../three/picker/search.ts';
import type { View } from '../viewing/view.ts';

/** The planes stand off from the ray by this share of the coordinates, which is far more than their rounding. */
const PLANE_MARGIN = 2 ** -30;
/** The depths of `near` and `far` may be out by this share of the coordinates of the ray's origin. */
const DEPTH_TOLERANCE = 2 ** -49;
/**
 * A sweep tests every triangle within half a pixel of the cursor, so pixels should be small. At this size, half of one
 * is still many times what f32 loses of a vertex.
 */
const VIEWPORT_SIZE = 2 ** 18;

/** With OpenGL's convention and this range, nothing is added to a depth, which so keeps its digits however small it is. */
const VIEWPORT = { width: VIEWPORT_SIZE, height: VIEWPORT_SIZE, minDepth: -1, maxDepth: 1 };
const CURSOR = { x: VIEWPORT_SIZE / 2, y: VIEWPORT_SIZE / 2 };

/** The part of a ray between two distances from its origin, in the world. */
export interface RaySegment {
  origin: Vector3;
  /** This has a length of 1. */
  direction: Vector3;
  near: number;
  far: number;
  /** The segment is inside each of these. There are none if it is empty. */
  planes: number[][];
}

/** A view of an item's own coordinates, whose cursor is on a ray. */
export interface RayView {
  view: View;
  depths: DepthRange;
}

/** Finds two unit vectors across a unit `direction`, as right and up are to someone who looks along it. */
function findAxes(direction: Vector3): { right: Vector3; up: Vector3 } {
  const { x, y, z } = direction;
  const right = Math.abs(x) > Math.abs(z) ? new Vector3(-y, x, 0) : new Vector3(0, -z, y);
  right.normalize();
  return { right, up: new Vector3().crossVectors(right, direction) };
}

/** Builds the faces of a very thin frustum round a segment. */
function buildPlanes({ origin, direction, near, far }: RaySegment): number[][] {
  const margin = PLANE_MARGIN * origin.length();
  const buildPlane = (normal: Vector3, offset: number): number[] => [
    normal.x,
    normal.y,
    normal.z,
    offset + margin - normal.dot(origin),
  ];

  const { right, up } = findAxes(direction);
  const sides = [right, right.clone().negate(), up, up.clone().negate()];
  const planes = sides.map((side) => buildPlane(side.addScaledVector(direction, PLANE_MARGIN), 0));
  planes.push(buildPlane(direction, -near * (1 - PLANE_MARGIN)));
  if (far < Infinity) planes.push(buildPlane(direction.clone().negate(), far * (1 + PLANE_MARGIN)));
  return planes;
}

export function buildSegment({ ray, near, far }: Raycaster): RaySegment {
  // As in three.js, nothing behind the origin is hit, and a limit that is not a number is no limit.
  const segment: RaySegment = {
    origin: ray.origin.clone(),
    direction: ray.direction.clone().normalize(),
    near: near > 0 ? near : 0,
    far: far < Infinity ? far : Infinity,
    planes: [],
  };
  const isRay = segment.direction.lengthSq() > 0 && Number.isFinite(segment.origin.lengthSq());
  if (isRay && segment.near <= segment.far) segment.planes = buildPlanes(segment);
  return segment;
}

/** Measures how far a box reaches from the origin of its coordinates. */
function measureRadius({ min, max }: Box): number {
  const x = Math.max(-min[0], max[0]);
  const y = Math.max(-min[1], max[1]);
  const z = Math.max(-min[2], max[2]);
  return Math.sqrt(x * x + y * y + z * z);
}

/** Multiplies a vector by the upper 3 × 3 of a matrix. */
function transformVector({ elements: m }: Matrix4, { x, y, z }: Vector3): Vector3 {
  return new Vector3(
    m[0] * x + m[4] * y + m[8] * z,
    m[1] * x + m[5] * y + m[9] * z,
    m[2] * x + m[6] * y + m[10] * z,
  );
}

/**
 * Builds the view along a segment, or returns undefined if the item has no extent or its matrix has no inverse. As in
 * three.js, the ray is taken to the item's own coordinates, so a mirroring matrix does not swap front and back.
 */
export function buildRayView(segment: RaySegment, { model, box }: SceneItem): RayView | undefined {
  const inverse = new Matrix4().fromArray(model).invert();
  const origin = segment.origin.clone().applyMatrix4(inverse);
  const forward = transformVector(inverse, segment.direction);
  const localPerWorld = forward.length();
  const radius = measureRadius(box);
  if (!(localPerWorld > 0 && radius > 0)) return undefined;
  forward.divideScalar(localPerWorld);
  const { right, up } = findAxes(forward);

  // If the ray meets the item at all, the whole item is well inside this volume, so no triangle has to be clipped.
  const scale = 1 / (4 * radius);
  right.multiplyScalar(scale);
  up.multiplyScalar(scale);
  forward.multiplyScalar(scale);
  // prettier-ignore
  const projection = [
    right.x,            up.x,            forward.x, 0,
    right.y,            up.y,            forward.y, 0,
    right.z,            up.z,            forward.z, 0,
    -right.dot(origin), -up.dot(origin), 0,         1,
  ];

  const originDepth = forward.dot(origin);
  const depthPerWorld = scale * localPerWorld;
  const tolerance = DEPTH_TOLERANCE * scale * origin.length();
  const depths = {
    min: originDepth + depthPerWorld * segment.near - tolerance,
    max: originDepth + depthPerWorld * segment.far + tolerance,
  };
  return { view: { projection, convention: 'opengl', viewport: VIEWPORT, cursor: CURSOR }, depths };
}
