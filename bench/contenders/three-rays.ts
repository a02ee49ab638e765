// Picks on the CPU with three.js's Raycaster and with three-mesh-bvh.
import { composite, transformCpu, type View } from 'clipspace';
import * as THREE from 'three';
import { MeshBVH } from 'three-mesh-bvh';
import type { Runner } from '../race.ts';
import { HEIGHT, type Surface, WIDTH } from '../scene.ts';

/** A hit's depth in the window may differ from clipspace's by this much. */
const DEPTH_TOLERANCE = 1e-6;

/** This stands for the depth of a miss, so that two misses agree. */
const MISS_DEPTH = -1;

function createGeometry(surface: Surface): THREE.BufferGeometry {
  const xyz: Float32Array = surface.positions.data;
  const indices: Uint32Array = surface.indices;
  const geometry = new THREE.BufferGeometry();
  geometry.setAttribute('position', new THREE.BufferAttribute(xyz, 3));
  // A tree reorders the indices, so it gets a copy.
  geometry.setIndex(new THREE.BufferAttribute(indices.slice(), 1));
  return geometry;
}

function buildTree(surface: Surface): MeshBVH {
  return new MeshBVH(createGeometry(surface));
}

/** Returns the ray through the view's cursor, in model space, starting on the near plane. */
function cursorRay(view: View): THREE.Ray {
  const clipToModel = new THREE.Matrix4().fromArray(composite(view)).invert();
  const ndcX = (2 * view.cursor!.x) / WIDTH - 1;
  const ndcY = 1 - (2 * view.cursor!.y) / HEIGHT;
  const near = new THREE.Vector3(ndcX, ndcY, 0).applyMatrix4(clipToModel);
  const far = new THREE.Vector3(ndcX, ndcY, 1).applyMatrix4(clipToModel);
  const direction = far.sub(near).normalize();
  return new THREE.Ray(near, direction);
}

/** Times `cast` on the cursor's ray, and checks that its hit is at the same depth as clipspace's. */
function createCastRunner(
  surface: Surface,
  view: View,
  cast: (ray: THREE.Ray) => THREE.Intersection | null,
): Runner {
  let hit: THREE.Intersection | null;
  return {
    run(repeats) {
      for (let i = 0; i < repeats; i++) hit = cast(cursorRay(view));
    },
    check() {
      const { picked } = transformCpu(surface, view, { outputs: ['picked'] });
      const modelToClip = new THREE.Matrix4().fromArray(composite(view));
      const depth = hit ? hit.point.applyMatrix4(modelToClip).z : MISS_DEPTH;
      const expectedDepth = picked ? picked.window[2] : MISS_DEPTH;
      const isSameHit = Math.abs(depth - expectedDepth) < DEPTH_TOLERANCE;
      if (!isSameHit) throw new Error('It hit something else.');
    },
  };
}

export function castWithRaycaster(surface: Surface, view: View): Runner {
  const material = new THREE.MeshBasicMaterial({ side: THREE.DoubleSide });
  const mesh = new THREE.Mesh(createGeometry(surface), material);
  return createCastRunner(surface, view, ({ origin, direction }) => {
    const raycaster = new THREE.Raycaster(origin, direction);
    return raycaster.intersectObject(mesh)[0];
  });
}

export function castIntoTree(surface: Surface, view: View): Runner {
  const tree = buildTree(surface);
  return createCastRunner(surface, view, (ray) => tree.raycastFirst(ray, THREE.DoubleSide));
}

export function refitAndCast(surface: Surface, view: View): Runner {
  const tree = buildTree(surface);
  return createCastRunner(surface, view, (ray) => {
    tree.refit();
    return tree.raycastFirst(ray, THREE.DoubleSide);
  });
}

export function buildAndCast(surface: Surface, view: View): Runner {
  return createCastRunner(surface, view, (ray) => buildTree(surface).raycastFirst(ray, THREE.DoubleSide));
}

/** Takes the views in turn. Their rays are made beforehand, so that the tree is timed at its best. */
export function castManyIntoTree(surface: Surface, views: View[]): Runner {
  const tree = buildTree(surface);
  const rays = views.map(cursorRay);
  const lastCast = createCastRunner(surface, views.at(-1)!, (ray) =>
    tree.raycastFirst(ray, THREE.DoubleSide),
  );
  return {
    run(repeats) {
      // The count goes up to the last view, which is cast apart from the rest so that it can be checked.
      for (let i = -repeats; i < -1; i++) {
        const ray = rays.at(i % rays.length)!;
        tree.raycastFirst(ray, THREE.DoubleSide);
      }
      return lastCast.run(1);
    },
    check: lastCast.check,
  };
}
