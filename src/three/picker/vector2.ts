// Makes a Vector2 of the user's own three.js, which we never import. Other classes are easy to clone from an
// object, but a mesh holds no Vector2. A plain Mesh hands one out, though, as the `uv` of a hit.
import type { Intersection, Mesh, Raycaster, Sprite, Vector2, Vector3 } from 'three';

/** In later versions, `raycast` leaves the triangles to this private method, which apps do not replace. */
type IntersectingMesh = Mesh & {
  _computeIntersections?(raycaster: Raycaster, hits: Intersection[], localRay: object): void;
};

/** This holds a Vector2 for each copy of three.js, which is known by its Vector3 class. */
const templates = /* @__PURE__ */ new WeakMap<object, Vector2>();

/** Creates an empty Mesh, whichever subclass `object` has. Mesh is the last in its chain to have `updateMorphTargets`. */
function createPlainMesh(object: Mesh): IntersectingMesh {
  let prototype = object;
  while (Object.getPrototypeOf(prototype).updateMorphTargets) prototype = Object.getPrototypeOf(prototype);
  return Reflect.construct(prototype.constructor, []);
}

/** Has three.js hit one triangle, and returns the `uv` of the hit, if there is one. */
function findUvOfHit(object: Mesh): Vector2 | undefined {
  const vector = (x: number, y: number, z: number): Vector3 => object.position.clone().set(x, y, z);
  const mesh = createPlainMesh(object);
  const { geometry } = mesh;
  geometry.setFromPoints([vector(-1, -1, 0), vector(1, -1, 0), vector(0, 1, 0)]);
  geometry.setAttribute('uv', geometry.attributes.position);

  // This has only what a Mesh asks of a Ray, and always hits.
  const ray = {
    origin: vector(0, 0, 1),
    direction: vector(0, 0, -1),
    intersectsSphere: () => true,
    intersectTriangle: (_a: Vector3, _b: Vector3, _c: Vector3, _culls: boolean, point: Vector3) =>
      point.set(0, 0, 0),
  };
  const raycaster = { ray, near: 0, far: 2 } as unknown as Raycaster;
  const hits: Intersection[] = [];
  try {
    if (mesh._computeIntersections) mesh._computeIntersections(raycaster, hits, ray);
    else mesh.raycast(raycaster, hits);
  } catch {
    // An app's own `raycast` may need more of a Raycaster than this one has.
    return undefined;
  }
  return hits[0]?.uv;
}

/**
 * Creates a Vector2 of the same three.js as `object`, with any x and y. If that three.js gives none, a Vector3 stands
 * in. Its z is 1, so that a Matrix3 moves it as it would a Vector2.
 */
export function createVector2(object: Mesh | Sprite): Vector2 {
  if ('isSprite' in object) return object.center.clone();

  const vector3Class = object.position.constructor;
  if (!templates.has(vector3Class)) {
    // The stand-in is stored first, since the `raycast` that is asked may be ours, which comes back here.
    templates.set(vector3Class, object.position.clone().set(0, 0, 1) as unknown as Vector2);
    const uv = findUvOfHit(object);
    if (uv) templates.set(vector3Class, uv);
  }
  return templates.get(vector3Class)!.clone();
}

/** Saves the search for a Vector2, for a caller that has imported three.js. */
export function provideVector2(vector3Class: object, vector2: Vector2): void {
  templates.set(vector3Class, vector2);
}
