// Makes a Vector2 of the user's own three.js, which we never import. Other classes are easy to clone from an
// object, but a mesh holds no Vector2. The raycast of a plain Mesh hands one out, though, as the `uv` of its
// hit.
import type { Intersection, Mesh, Raycaster, Sprite, Vector2, Vector3 } from 'three';

/** This holds a Vector2 for each copy of three.js, which is known by its Vector3 class. */
const templates = /* @__PURE__ */ new WeakMap<object, Vector2>();

/**
 * Creates an empty Mesh, whichever subclass `object` has. Mesh is the last in its chain to have
 * `getVertexPosition`.
 */
function createPlainMesh(object: Mesh): Mesh {
  let prototype = object;
  while (Object.getPrototypeOf(prototype).getVertexPosition) prototype = Object.getPrototypeOf(prototype);
  return Reflect.construct(prototype.constructor, []);
}

/** Casts a ray at one triangle, and returns the `uv` of the hit. */
function raycastForVector2(object: Mesh): Vector2 {
  const vector = (x: number, y: number, z: number): Vector3 => object.position.clone().set(x, y, z);
  const mesh = createPlainMesh(object);
  const { geometry } = mesh;
  geometry.setFromPoints([vector(-1, -1, 0), vector(1, -1, 0), vector(0, 1, 0)]);
  geometry.setAttribute('uv', geometry.attributes.position);

  const ray = { origin: vector(0, 0, 1), direction: vector(0, 0, -1) };
  const hits: Intersection[] = [];
  mesh.raycast({ ray, near: 0, far: 2 } as Raycaster, hits);
  return hits[0].uv!;
}

/** Creates a Vector2 of the same three.js as `object`. Its value is arbitrary. */
export function createVector2(object: Mesh | Sprite): Vector2 {
  if ('isSprite' in object) return object.center.clone();
  const vector3Class = object.position.constructor;
  if (!templates.has(vector3Class)) templates.set(vector3Class, raycastForVector2(object));
  return templates.get(vector3Class)!.clone();
}
