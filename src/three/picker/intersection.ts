// Describes a pick as an Intersection, with the fields that Raycaster gives for each kind of object, and
// their meanings. We import no class from three.js, so each new vector or matrix starts as a clone.
import type { BufferAttribute, Intersection, Matrix4, Mesh, Vector2, Vector3 } from 'three';
import { transformCpu } from '../../cpu/fast.ts';
import type { Picked } from '../../geometry/outputs.ts';
import { identity } from '../../math/matrix.ts';
import { hasArray } from '../attributes.ts';
import type { DrawTest } from './draw-tests.ts';
import type { Draw } from './draws.ts';
import { createVector2 } from './vector2.ts';
import { sliceVertices } from './vertices.ts';

/** The ray that Raycaster would use, in the world. It starts at the eye, or in the plane of an orthographic camera. */
export interface RaycasterRay {
  origin: Vector3;
  direction: Vector3;
}

/** A picked primitive, with all that its Intersection is made from. */
interface PickedPrimitive {
  object: Mesh;
  draw: Draw;
  picked: Picked;
  ray: RaycasterRay;
  /** The number of each corner's vertex in the BufferGeometry. */
  vertices: number[];
  /** The position of each corner, in the draw's pose and the item's own coordinates. */
  corners: Vector3[];
  /** This takes the world's coordinates to the item's own. */
  inverseModel: Matrix4;
}

/** From r188 on, a mesh can read any attribute of a vertex in its pose. */
type PosingMesh = Mesh & { getVertexAttribute?<V>(name: string, vertex: number, out: V): V };

/** Finds where a vertex is in the draw's pose, which the object may have left since. */
function findPosition({ submesh, geometry }: Draw, vertex: number, out: Vector3): Vector3 {
  if (!geometry.morph && !geometry.skin) {
    // A wide line has two vertices for each entry of its source attribute.
    const { source, attribute } = submesh.positions;
    const isWideLine = attribute.count !== source.count;
    return isWideLine ? out.fromArray(source.array, 3 * vertex) : out.fromBufferAttribute(source, vertex);
  }

  // Through an identity view, the clip coordinates are the posed position.
  const oneVertex = sliceVertices(geometry, vertex - submesh.firstVertex, 1);
  const view = { projection: identity(), viewport: { width: 1, height: 1 } };
  const { clip } = transformCpu(oneVertex, view, { outputs: ['clip'] });
  return out.fromArray(clip).divideScalar(clip[3]);
}

/** Adds up the corners' values, each times its weight, in a new vector. */
function weightedSum<V extends Vector2 | Vector3>(values: V[], weights: Picked['weights']): V {
  const sum = values[0].clone().multiplyScalar(weights[0]);
  for (let corner = 1; corner < values.length; corner++) {
    const term = values[corner].clone().multiplyScalar(weights[corner]);
    sum.add(term as Vector3);
  }
  return sum as V;
}

/** Whether an attribute has a value at each corner. An app may have freed its array, or those of its morph targets. */
function canInterpolate({ object, vertices }: PickedPrimitive, name: string): boolean {
  const { attributes, morphAttributes } = object.geometry;
  const attribute = attributes[name];
  if (!attribute || !hasArray(attribute) || Math.max(...vertices) >= attribute.count) return false;

  const readsTargets = 'getVertexAttribute' in object;
  const targets = morphAttributes[name as keyof typeof morphAttributes] ?? [];
  return !readsTargets || targets.every(hasArray);
}

/**
 * Interpolates an attribute at the hit. It reads the corners into clones of `template` as the user's Raycaster would:
 * in their pose from r188 on, and at rest before.
 */
function interpolate<V extends Vector2 | Vector3>(primitive: PickedPrimitive, name: string, template: V): V {
  const object: PosingMesh = primitive.object;
  const attribute = object.geometry.attributes[name] as BufferAttribute;
  const values = primitive.vertices.map((vertex) => {
    const out = template.clone() as V;
    if (object.getVertexAttribute) return object.getVertexAttribute(name, vertex, out);
    if (name === 'normal') return out.fromBufferAttribute(attribute, vertex) as V;
    // A Vector3 that stands in for a Vector2 must keep its z.
    return out.setX(attribute.getX(vertex)).setY(attribute.getY(vertex)) as V;
  });
  return weightedSum(values, primitive.picked.weights);
}

function addPointOrLineFields(hit: Intersection, primitive: PickedPrimitive): void {
  const { object, draw, picked, ray, vertices, corners, inverseModel } = primitive;
  const pointOnRay = ray.origin.clone().addScaledVector(ray.direction, hit.distance);
  hit.face = null;
  hit.faceIndex = null;
  hit.barycoord = null;

  if (object.isMesh) {
    // A mesh that is picked as lines is a Line2 or a LineSegments2.
    hit.pointOnLine = hit.point;
    hit.point = pointOnRay;
    hit.faceIndex = picked.primitive;
  } else if (draw.submesh.corners === 2) {
    hit.index = draw.submesh.elementAt(picked.primitive, 0);
  } else {
    hit.point = pointOnRay;
    hit.index = vertices[0];
    // A model matrix that has no inverse gives NaN.
    hit.distanceToRay = pointOnRay.clone().applyMatrix4(inverseModel).distanceTo(corners[0]) || 0;
  }
}

/** Interpolates the normal, and turns it to face the ray. */
function findNormal(primitive: PickedPrimitive): Vector3 {
  const { ray, inverseModel } = primitive;
  const normal = interpolate(primitive, 'normal', ray.origin);
  const localDirection = ray.direction.clone().transformDirection(inverseModel);
  return normal.dot(localDirection) > 0 ? normal.negate() : normal;
}

function faceNormal([a, b, c]: Vector3[]): Vector3 {
  const towardsC = c.clone().sub(b);
  const towardsA = a.clone().sub(b);
  return towardsC.cross(towardsA).normalize();
}

function addTriangleFields(hit: Intersection, primitive: PickedPrimitive): void {
  const { object, draw, picked, ray, vertices, corners } = primitive;
  // Before r152, the second set of texture coordinates was called uv2.
  const secondUv = object.geometry.attributes.uv1 ? 'uv1' : 'uv2';
  for (const name of ['uv', secondUv]) {
    if (!canInterpolate(primitive, name)) continue;
    Object.assign(hit, { [name]: interpolate(primitive, name, createVector2(object)) });
  }
  if (!object.isMesh) {
    // A sprite has no more to tell.
    hit.face = null;
    return;
  }
  if (canInterpolate(primitive, 'normal')) hit.normal = findNormal(primitive);

  const [a, b, c] = vertices;
  const firstElement = draw.submesh.elementAt(picked.primitive, 0);
  const { materialIndex = 0 } = draw.groups.findLast(
    ({ firstPrimitive }) => firstPrimitive <= picked.primitive,
  )!;
  hit.face = { a, b, c, normal: faceNormal(corners), materialIndex };
  hit.faceIndex = Math.floor(firstElement / 3);
  hit.barycoord = ray.origin.clone().fromArray(picked.weights);
}

export function buildIntersection(test: DrawTest, picked: Required<Picked>, ray: RaycasterRay): Intersection {
  const { item, draw } = test;
  const object = item.id.object as Mesh;

  const vertices: number[] = [];
  const corners: Vector3[] = [];
  for (let corner = 0; corner < draw.submesh.corners; corner++) {
    const vertex = draw.submesh.vertexAt(picked.primitive, corner);
    vertices.push(vertex);
    corners.push(findPosition(draw, vertex, ray.origin.clone()));
  }

  const model = object.matrixWorld.clone().fromArray(item.model);
  const point = ray.origin.clone().fromArray(picked.point).applyMatrix4(model);
  const distance = point.clone().sub(ray.origin).dot(ray.direction);
  // In V8, an object that starts with a spread is slow to add fields to.
  const hit: Intersection = { distance, point, ...item.id };

  const primitive = { object, draw, picked, ray, vertices, corners, inverseModel: model.invert() };
  if (corners.length === 3) addTriangleFields(hit, primitive);
  else addPointOrLineFields(hit, primitive);
  return hit;
}
