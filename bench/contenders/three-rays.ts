// three.js and three-mesh-bvh, picking and selecting on the CPU.
import { composite, transformCpu, type View } from 'clipspace';
import * as THREE from 'three';
import {
  CONTAINED,
  INTERSECTED,
  MeshBVH,
  NOT_INTERSECTED,
  PointsBVH,
  type ShapecastIntersection,
} from 'three-mesh-bvh';
import type { Runner } from '../race.ts';
import { HEIGHT, pointsOf, type Surface, WIDTH } from '../scene.ts';

function geometryFor(xyz: Float32Array, indices?: Uint32Array): THREE.BufferGeometry {
  const geometry = new THREE.BufferGeometry().setAttribute('position', new THREE.BufferAttribute(xyz, 3));
  // A tree reorders the indices, so it gets its own.
  return indices ? geometry.setIndex(new THREE.BufferAttribute(indices.slice(), 1)) : geometry;
}

function rayAt(view: View): THREE.Ray {
  const back = new THREE.Matrix4().fromArray(composite(view)).invert();
  const [near, far] = [0, 1].map((z) =>
    new THREE.Vector3((2 * view.cursor!.x) / WIDTH - 1, 1 - (2 * view.cursor!.y) / HEIGHT, z).applyMatrix4(
      back,
    ),
  );
  return new THREE.Ray(near, far.sub(near).normalize());
}

/** Its hit must be at the depth of ours. */
function casting(surface: Surface, view: View, cast: (ray: THREE.Ray) => THREE.Intersection | null): Runner {
  let hit: THREE.Intersection | null;
  return {
    run(repeats) {
      for (let i = 0; i < repeats; i++) hit = cast(rayAt(view));
    },
    check() {
      const { picked } = transformCpu(surface, view, { outputs: ['picked'] });
      const depth = hit?.point.applyMatrix4(new THREE.Matrix4().fromArray(composite(view))).z;
      if (!(Math.abs((depth ?? -1) - (picked?.window[2] ?? -1)) < 1e-6))
        throw new Error('It hit something else.');
    },
  };
}

export function castRay(surface: Surface, view: View): Runner {
  const mesh = new THREE.Mesh(
    geometryFor(surface.positions.data, surface.indices),
    new THREE.MeshBasicMaterial({ side: THREE.DoubleSide }),
  );
  return casting(
    surface,
    view,
    ({ origin, direction }) => new THREE.Raycaster(origin, direction).intersectObject(mesh)[0],
  );
}

export function castIntoTree(surface: Surface, view: View, moving: boolean = false): Runner {
  const tree = new MeshBVH(geometryFor(surface.positions.data, surface.indices));
  return casting(surface, view, (ray) => {
    if (moving) tree.refit();
    return tree.raycastFirst(ray, THREE.DoubleSide);
  });
}

/** The rays are made beforehand, so that it is timed at its best. */
export function castManyIntoTree(surface: Surface, views: View[]): Runner {
  const [tree, rays] = [new MeshBVH(geometryFor(surface.positions.data, surface.indices)), views.map(rayAt)];
  const last = casting(surface, views.at(-1)!, (ray) => tree.raycastFirst(ray, THREE.DoubleSide));
  return {
    run(repeats) {
      for (let i = -repeats; i < -1; i++) tree.raycastFirst(rays.at(i % rays.length)!, THREE.DoubleSide);
      return last.run(1);
    },
    check: last.check,
  };
}

export function buildTree(surface: Surface, view: View): Runner {
  return casting(surface, view, (ray) =>
    new MeshBVH(geometryFor(surface.positions.data, surface.indices)).raycastFirst(ray, THREE.DoubleSide),
  );
}

/** Whole boxes are taken or left where no edge of the lasso comes near, and each box passes on only its own edges. */
export function lassoInTree(xyz: Float32Array, view: View): Runner {
  const tree = new PointsBVH(geometryFor(xyz));
  const order = tree.geometry.index!.array;
  const region = Array.from(view.region!);
  const matrix = new THREE.Matrix4().fromArray(composite(view));
  const toScreen = (point: THREE.Vector3): THREE.Vector3 =>
    point.applyMatrix4(matrix).set(((point.x + 1) * WIDTH) / 2, ((1 - point.y) * HEIGHT) / 2, 0);
  const all = Array.from({ length: region.length / 2 }, (_, i) =>
    [0, 1, 2, 3].map((k) => region[(2 * i + k) % region.length]),
  );
  const edgesAt = [all, all];
  const isInside = ({ x, y }: THREE.Vector3, edges: number[][]): boolean => {
    let odd = false;
    for (const e of edges)
      if (e[1] > y !== e[3] > y && x < e[0] + ((e[2] - e[0]) * (y - e[1])) / (e[3] - e[1])) odd = !odd;
    return odd;
  };
  const [corner, seen, selected] = [new THREE.Vector3(), new THREE.Box3(), new Uint32Array(xyz.length / 3)];
  let count = 0;

  const intersectsBounds = (
    { min, max }: THREE.Box3,
    _leaf: boolean,
    _score: number | undefined,
    depth: number,
  ): ShapecastIntersection => {
    seen.makeEmpty();
    for (let k = 0; k < 8; k++)
      seen.expandByPoint(
        toScreen(corner.set(k & 1 ? max.x : min.x, k & 2 ? max.y : min.y, k & 4 ? max.z : min.z)),
      );
    const edges = edgesAt[depth].filter(
      (e) =>
        Math.max(e[1], e[3]) >= seen.min.y &&
        Math.min(e[1], e[3]) <= seen.max.y &&
        Math.max(e[0], e[2]) >= seen.min.x,
    );
    edgesAt[depth + 1] = edges;
    if (edges.some((e) => Math.min(e[0], e[2]) <= seen.max.x)) return INTERSECTED;
    return isInside(seen.min, edges) ? CONTAINED : NOT_INTERSECTED;
  };
  const intersectsRange = (first: number, length: number, contained: boolean, depth: number): boolean => {
    for (let i = first; i < first + length; i++) {
      const point = order[i];
      if (contained || isInside(toScreen(corner.fromArray(xyz, 3 * point)), edgesAt[depth + 1]))
        selected[count++] = point;
    }
    return false;
  };
  return {
    run(repeats) {
      for (let i = 0; i < repeats; i++) {
        count = 0;
        tree.shapecast({ intersectsBounds, intersectsRange });
      }
    },
    check() {
      const wanted = transformCpu(pointsOf(xyz), view, { outputs: ['selected'] }).selected.length;
      if (Math.abs(count - wanted) > 1e-4 * wanted)
        throw new Error(`It selected ${count} points, not ${wanted}.`);
    },
  };
}

export function buildAndLasso(xyz: Float32Array, view: View): Runner {
  let last: Runner;
  return { run: (repeats) => (last = lassoInTree(xyz, view)).run(repeats), check: () => last.check() };
}
