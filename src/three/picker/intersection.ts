// A pick as an Intersection, with the meanings that Raycaster gives its fields.
import type { BufferAttribute, Intersection, Mesh, Raycaster, Sprite, Vector2, Vector3 } from 'three';
import { transformCpu } from '../../cpu/fast.ts';
import type { Picked } from '../../geometry/outputs.ts';
import { identity } from '../../math/matrix.ts';
import { unproject } from '../../viewing/picking.ts';
import { readVersion } from '../attributes.ts';
import type { DrawTest } from './draw-tests.ts';
import type { Draw } from './draws.ts';
import { sliceVertices } from './vertices.ts';

/** Raycaster's, in the world: from the eye, or from the plane of an orthographic camera. */
export type RaycasterRay = Record<'origin' | 'direction', Vector3>;

/** By the Vector3 class of each copy of three.js. */
const samples = /* @__PURE__ */ new WeakMap<object, Vector2>();

/** We import nothing from three.js, and a mesh holds no Vector2 to copy. But the raycast of a plain Mesh hands one out. */
function newVector2(object: Mesh | Sprite): Vector2 {
  if ('isSprite' in object) return object.center.clone();
  const key = object.position.constructor;
  if (!samples.has(key)) {
    let plain = object;
    while (Object.getPrototypeOf(plain).getVertexPosition) plain = Object.getPrototypeOf(plain);
    const [mesh, hits]: [Mesh, Intersection[]] = [Reflect.construct(plain.constructor, []), []];
    const at = (x: number, y: number, z: number): Vector3 => object.position.clone().set(x, y, z);
    const { geometry } = mesh;
    geometry
      .setFromPoints([at(-1, -1, 0), at(1, -1, 0), at(0, 1, 0)])
      .setAttribute('uv', geometry.attributes.position);
    mesh.raycast(
      { ray: { origin: at(0, 0, 1), direction: at(0, 0, -1) }, near: 0, far: 2 } as Raycaster,
      hits,
    );
    samples.set(key, hits[0].uv!);
  }
  return samples.get(key)!.clone();
}

/** Where a vertex is in the draw's pose, which the object may have left since. */
function placeOf({ submesh, geometry }: Draw, vertex: number, out: Vector3): Vector3 {
  if (!geometry.morph && !geometry.skin) {
    const { source, attribute } = submesh.positions;
    const isPacked = attribute.count !== source.count;
    return isPacked ? out.fromArray(source.array, 3 * vertex) : out.fromBufferAttribute(source, vertex);
  }
  const view = { projection: identity(), viewport: { width: 1, height: 1 } };
  const { clip } = transformCpu(sliceVertices(geometry, vertex - submesh.first, 1), view, {
    outputs: ['clip'],
  });
  return out.fromArray(clip).divideScalar(clip[3]);
}

/** As the Raycaster of the user's three.js reads it: in its pose from r188 on, and at rest before. */
function attributeAt<V extends Vector2 | Vector3>(
  object: Mesh & { getVertexAttribute?(name: string, vertex: number, out: V): V },
  name: string,
  vertex: number,
  out: V,
): V {
  return (
    object.getVertexAttribute?.(name, vertex, out) ??
    (out.fromBufferAttribute(object.geometry.attributes[name] as BufferAttribute, vertex) as V)
  );
}

export function buildIntersection(
  { item, draw, view }: DrawTest,
  picked: Picked,
  ray: RaycasterRay,
): Intersection {
  const { primitive, weights, window } = picked;
  const [{ submesh, groups }, object, vector] = [draw, item.id.object as Mesh, () => ray.origin.clone()];
  const vertices = [0, 1, 2].slice(0, submesh.corners).map((k) => submesh.vertexAt(primitive, k));
  const corners = vertices.map((vertex) => placeOf(draw, vertex, vector()));
  const mixed = <V extends Vector2 | Vector3>(values: V[]): V =>
    values
      .map((value, k) => value.clone().multiplyScalar(weights[k]))
      .reduce((a, b) => a.add(b as Vector3)) as V;
  const model = object.matrixWorld.clone().fromArray(item.model);
  // The GPU gives no point, and by the time that it answers the corners may have been written over.
  const own =
    picked.point ?? (draw.version !== readVersion(submesh.positions.source) && unproject(view, window));
  const point = (own ? vector().fromArray(own) : mixed(corners)).applyMatrix4(model);
  const distance = point.clone().sub(ray.origin).dot(ray.direction);
  const [hit, place] = [{ ...item.id, distance, point }, submesh.elementAt(primitive, 0)];
  const inverse = model.invert();

  if (submesh.corners < 3) {
    const onRay = vector().addScaledVector(ray.direction, distance);
    const bare = { ...hit, face: null, faceIndex: null, barycoord: null };
    if (object.isMesh) return { ...bare, point: onRay, pointOnLine: point, faceIndex: primitive };
    if (submesh.corners === 2) return { ...bare, index: place };
    return {
      ...bare,
      point: onRay,
      index: vertices[0],
      distanceToRay: onRay.clone().applyMatrix4(inverse).distanceTo(corners[0]) || 0,
    };
  }

  const interpolated = <V extends Vector2 | Vector3>(name: string, make: () => V): Record<string, V> =>
    object.geometry.attributes[name]
      ? { [name]: mixed(vertices.map((vertex) => attributeAt(object, name, vertex, make()))) }
      : {};
  const uvs = {
    ...interpolated('uv', () => newVector2(object)),
    ...interpolated('uv1', () => newVector2(object)),
  };
  if (!object.isMesh) return { ...hit, ...uvs, face: null };

  const normals = interpolated('normal', vector);
  if (normals.normal?.dot(ray.direction.clone().transformDirection(inverse)) > 0) normals.normal.negate();
  const [[a, b, c], [first, second, third]] = [vertices, corners];
  const { materialIndex = 0 } = groups.findLast(({ start }) => start <= place)!;
  const face = { a, b, c, normal: third.sub(second).cross(first.sub(second)).normalize(), materialIndex };
  return {
    ...hit,
    ...uvs,
    ...normals,
    face,
    faceIndex: Math.floor(place / 3),
    barycoord: vector().fromArray(weights),
  };
}
