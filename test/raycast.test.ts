// `raycast` against three.js's own method.
import { raycast } from 'clipspace/raycast';
import * as THREE from 'three';
import { acceleratedRaycast, MeshBVH } from 'three-mesh-bvh';
import * as NEXT from 'three-next';
import * as OLDEST from 'three-oldest';
import { afterEach, describe, expect, vi } from 'vitest';
import { loadSimd } from '../src/cpu/wasm.ts';
import {
  addMorphs,
  expectSameHits,
  hitsOf,
  instances,
  knot,
  nearestOfEach,
  randomRays,
  skin,
} from './support/rays.ts';
import { test } from './support/tiers.ts';

const { BackSide, DoubleSide, FrontSide, Matrix4, Mesh, MeshBasicMaterial, Raycaster, Vector3 } = THREE;
const material = (side, more) => new MeshBasicMaterial({ side, ...more });
const rayFrom = (origin, direction, near, far) =>
  new Raycaster(new Vector3(...origin), new Vector3(...direction), near, far);

// A pose goes to the kernel in f32, and a ray that grazes a triangle magnifies that.
const POSED = { tolerance: 1e-4 };

afterEach(() => vi.restoreAllMocks());

/** Compares the two on random rays. Unless `isHandedOver`, three.js must test no triangle for `raycast`. */
function compare(object, { three = THREE, count = 100, isHandedOver = false, ...options } = {}) {
  object.updateMatrixWorld(true);
  const rays = [...randomRays(three, object, count)];
  const own = Object.getPrototypeOf(object).raycast;
  const expected = rays.map((ray) => nearestOfEach(hitsOf(own, object, ray)));
  expect(expected.flat().length).toBeGreaterThan(count / 10);

  // The first hit with a uv may borrow a Vector2 from three.js's method.
  hitsOf(raycast, object, rays[expected.findIndex((hits) => hits.length > 0)]);
  const prototypes = [THREE.Ray.prototype, three.Ray.prototype];
  const methods = prototypes.map((prototype) => prototype.intersectTriangle);
  let actual;
  try {
    if (!isHandedOver) for (const prototype of prototypes) prototype.intersectTriangle = expect.unreachable;
    actual = rays.map((ray) => hitsOf(raycast, object, ray));
  } finally {
    prototypes.forEach((prototype, i) => (prototype.intersectTriangle = methods[i]));
  }
  actual.forEach((hits, i) => expectSameHits(hits, expected[i], options));
}

function placed(object, matrix) {
  object.matrixAutoUpdate = false;
  object.matrix.copy(matrix);
  return object;
}

function morphed(mesh) {
  mesh.morphTargetInfluences = [0.75, -0.5];
  return mesh;
}

function grouped(three) {
  const geometry = knot(three);
  for (let i = 0; i < 8; i++) geometry.addGroup(180 * i, i === 5 ? 90 : 180, i % 4);
  const sides = [FrontSide, FrontSide, BackSide, DoubleSide];
  return new three.Mesh(
    geometry,
    sides.map((side) => new three.MeshBasicMaterial({ side })),
  );
}

describe.each([
  ['r150', OLDEST],
  ['r187', THREE],
  ['r188', NEXT],
])('in three.js %s, it agrees with Raycaster', (_, three) => {
  test('on a mesh', () => compare(new three.Mesh(knot(three)), { three }));
  test('on groups', () => compare(grouped(three), { three }));
  test('on instances', () => compare(instances(three, knot(three, 16, 4)), { three }));
  test('on a skin', () => {
    const geometry = knot(three);
    // r150 tests a skin against the sphere that it has at rest.
    geometry.boundingSphere = new three.Sphere(new three.Vector3(), 10);
    compare(skin(three, geometry), { three, ...POSED });
  });
  test('on morphs', () =>
    compare(morphed(new three.Mesh(addMorphs(knot(three), true))), { three, ...POSED }));
});

describe('it agrees with Raycaster', () => {
  const turn = new Matrix4().makeRotationAxis(new Vector3(1, 2, 2).divideScalar(3), 0.9);
  const scaled = (x, y, z) => turn.clone().scale(new Vector3(x, y, z));

  test.each([
    ['mirrored', scaled(1, -2, 1), {}],
    ['sheared', new Matrix4().makeShear(0.5, 0, -2, 0, 0, 1), {}],
    ['placed by a matrix whose last entry is rounded', turn.clone().multiplyScalar(1 + 2 ** -52), {}],
    ['nearly flat', scaled(1, 1, 1e-4), { tolerance: 1e-7 }],
    ['tiny', scaled(1e-12, 1e-12, 1e-12), { size: 1e-12 }],
    ['huge', scaled(1e15, 1e15, 1e15), { size: 1e15 }],
    ['far from the origin', turn.clone().setPosition(6e6, -3e6, 1e6), { tolerance: 1e-5 }],
  ])('on what is %s', (name, matrix, options) => {
    const meshes = [grouped(THREE), instances(THREE, knot(THREE, 16, 4))];
    for (const mesh of meshes) {
      // The sphere that three.js tests first is too small for a sheared object.
      mesh.geometry.boundingSphere = new THREE.Sphere(new Vector3(), 100);
      compare(placed(mesh, matrix), options);
    }
  });

  test.each([FrontSide, BackSide, DoubleSide])('on side %i, with no index', (side) => {
    compare(new Mesh(knot(THREE).toNonIndexed(), material(side)));
    const mesh = morphed(skin(THREE, addMorphs(knot(THREE), false).toNonIndexed()));
    mesh.material = material(side);
    compare(placed(mesh, scaled(-1, 2, 1)), POSED);
  });

  test('on vertices that are far from their own origin, before and after the index is built', () => {
    const geometry = knot(THREE).translate(5000, 0, 0);
    const mesh = new Mesh(geometry);
    mesh.position.x = -5000;
    mesh.updateMatrixWorld();
    for (const ray of randomRays(THREE, new Mesh(), 200)) {
      if (ray.near > 0) geometry.attributes.position.needsUpdate = true;
      const expected = nearestOfEach(hitsOf(mesh.raycast, mesh, ray));
      expectSameHits(hitsOf(raycast, mesh, ray), expected, { tolerance: 1e-8 });
    }
  });

  test('on a mesh that has a stray triangle, very far away', () => {
    const mesh = new Mesh(knot(THREE).toNonIndexed(), material(DoubleSide));
    for (const vertex of [0, 1, 2]) mesh.geometry.attributes.position.setXYZ(vertex, 1e20, 3e20, 2e20);
    mesh.geometry.boundingSphere = new THREE.Sphere(new Vector3(), 100);
    compare(mesh);
  });

  test('on a draw range', () => {
    const mesh = grouped(THREE);
    mesh.geometry.setDrawRange(300, 900);
    compare(mesh);
  });

  test('on what is invisible or clipped', () => {
    const clippingPlanes = [new THREE.Plane(new Vector3(1, 0, 0), 0)];
    const mesh = new Mesh(knot(THREE), material(FrontSide, { visible: false, clippingPlanes }));
    mesh.visible = false;
    compare(mesh);
  });

  test('where three.js casts at other triangles than it draws', () => {
    const cutShort = new Mesh(knot(THREE), material(DoubleSide));
    cutShort.geometry.setDrawRange(0, 1000);
    const uncounted = Object.assign(new Mesh(knot(THREE)), { count: 0 });
    const crowd = instances(THREE, addMorphs(knot(THREE, 16, 4), true));
    for (let i = 0; i < crowd.count; i++) crowd.setMorphAt(i, morphed(new Mesh()));
    for (const mesh of [cutShort, uncounted, crowd]) compare(mesh, { isHandedOver: true });
  });

  test('after each kind of change', () => {
    const mesh = new Mesh(knot(THREE));
    const crowd = instances(THREE, knot(THREE, 12, 3), 40);
    const bent = skin(THREE, knot(THREE));
    const changes = [
      [mesh, () => mesh.geometry.rotateX(1)],
      [mesh, () => (mesh.material.side = BackSide)],
      [mesh, () => new MeshBVH(mesh.geometry)],
      [mesh, () => (mesh.geometry = knot(THREE, 20))],
      [crowd, () => (crowd.count = 30)],
      [crowd, () => (crowd.instanceMatrix = instances(THREE, crowd.geometry, 50).instanceMatrix)],
      [bent, () => (bent.skeleton.bones[1].rotation.x = 0.3)],
    ];
    for (const [object, change] of changes) {
      compare(object, { count: 60, ...POSED });
      change();
      object.updateMatrixWorld(true);
      object.computeBoundingSphere?.();
      compare(object, { count: 60, ...POSED });
    }
  });
});

describe('by hand', () => {
  const DOWN = [0, 0, -1];
  // The faces of this box lie at z = 1 and z = -1.
  const box = () => new Mesh(new THREE.BoxGeometry(2, 2, 2), material(DoubleSide));
  const distances = (object, ...ray) => hitsOf(raycast, object, rayFrom(...ray)).map((hit) => hit.distance);

  test.each([
    ['near is at the hit', [0.2, 0.1, 4], DOWN, 3, 9, [3]],
    ['far is at the hit', [0.2, 0.1, 4], DOWN, 0, 3, [3]],
    ['near is just past the first hit', [0.2, 0.1, 4], DOWN, 3 + 1e-11, 9, [5]],
    ['far is just short of it', [0.2, 0.1, 4], DOWN, 0, 3 - 1e-11, []],
    ['the ray starts on a face', [0.2, 0.1, 1], DOWN, 0, Infinity, [0]],
    ['the ray starts just past a face', [0.2, 0.1, 1 - 1e-12], DOWN, 0, Infinity, [2]],
    ['near is negative', [0.2, 0.1, 0], DOWN, -5, Infinity, [1]],
    ['the limits are not numbers', [0.2, 0.1, 4], DOWN, NaN, NaN, [3]],
    ['near is beyond far', [0.2, 0.1, 4], DOWN, 4, 2, []],
    ['the ray meets an edge between triangles', [0, 0, 4], DOWN, 0, Infinity, [3]],
    ['the ray meets a corner', [1, 1, 4], DOWN, 0, Infinity, [3]],
    ['the direction is long', [0.2, 0.1, 4], [0, 0, -7], 4, 6, [5]],
    ['the direction is zero', [0.2, 0.1, 0], [0, 0, 0], 0, Infinity, []],
    ['the origin is not a number', [NaN, 0, 4], DOWN, 0, Infinity, []],
    ['the origin is far away', [0.2, 0.1, 2 ** 30], DOWN, 0, Infinity, [2 ** 30 - 1]],
  ])('%s', (_, origin, direction, near, far, expected) => {
    const mesh = box();
    // The first ray sweeps the mesh, and the last has an index.
    for (let i = 0; i < 30; i++) {
      const found = distances(mesh, origin, direction, near, far);
      expect(found).toEqual(expected.map((distance) => expect.closeTo(distance, distance > 9 ? 5 : 9)));
    }
  });

  test('a matrix that has no inverse, a missing material and an empty geometry give no hit', () => {
    const flat = box();
    flat.matrixWorld.makeScale(1, 1, 0);
    const bare = Object.assign(box(), { material: undefined });
    for (const mesh of [flat, bare, new Mesh()]) expect(distances(mesh, [0.2, 0.1, 4], DOWN)).toEqual([]);
  });

  test('it appends, and leaves the ray as it was', () => {
    const raycaster = rayFrom([0.2, 0.1, 4], [0, 0, -2]);
    const hits = ['earlier'];
    raycast.call(box(), raycaster, hits);
    expect(hits).toMatchObject(['earlier', { point: { z: 1 } }]);
    expect(raycaster).toEqual(rayFrom([0.2, 0.1, 4], [0, 0, -2]));
  });

  test('a loop of rays gets a spatial index, though no task can run', () => {
    const mesh = new Mesh(knot(THREE, 400, 20));
    const sweeps = vi.spyOn(loadSimd().words, 'subarray');
    const countSweeps = () => {
      sweeps.mockClear();
      for (const ray of randomRays(THREE, mesh, 500)) raycast.call(mesh, ray, []);
      return sweeps.mock.calls.length;
    };
    expect(countSweeps()).toBeGreaterThan(0);
    expect(countSweeps()).toBe(0);
  });
});

describe('what it cannot take goes to three.js', () => {
  const CLASSES = [Mesh, THREE.SkinnedMesh, THREE.InstancedMesh, THREE.Points, THREE.Line, THREE.Sprite];
  const originals = CLASSES.map(({ prototype }) => prototype.raycast);
  afterEach(() => CLASSES.forEach(({ prototype }, i) => (prototype.raycast = originals[i])));

  class Swollen extends Mesh {
    updateMorphTargets() {}
    getVertexPosition(vertex, out) {
      return super.getVertexPosition(vertex, out).multiplyScalar(0.8);
    }
  }
  class Shifted extends THREE.InstancedMesh {
    getMatrixAt(_, matrix) {
      return matrix.makeTranslation(0.1, 0, 0);
    }
  }
  class Tagged extends Swollen {
    raycast(raycaster, hits) {
      super.raycast(raycaster, hits);
      for (const hit of hits) hit.tags = (hit.tags ?? 0) + 1;
    }
  }

  function batch() {
    const mesh = new THREE.BatchedMesh(2, 1000, 4000, material(DoubleSide));
    for (const segments of [10, 20]) mesh.addInstance(mesh.addGeometry(knot(THREE, segments)));
    return mesh;
  }

  function unevenSkin() {
    const mesh = skin(THREE, knot(THREE));
    mesh.geometry.attributes.skinWeight.setX(0, 3);
    return mesh;
  }

  const createObjects = () => [
    new THREE.Points(knot(THREE, 8, 3)),
    new THREE.LineSegments(knot(THREE, 8, 3)),
    new THREE.Sprite(),
    batch(),
    unevenSkin(),
    new Swollen(knot(THREE)),
    new Tagged(knot(THREE)),
    new Mesh(new THREE.InstancedBufferGeometry().copy(knot(THREE))),
  ];

  const INSTALLS = {
    'on each object': (object) => (object.raycast = raycast),
    'on Mesh.prototype': () => (Mesh.prototype.raycast = raycast),
    'on every prototype': () => CLASSES.forEach(({ prototype }) => (prototype.raycast = raycast)),
    'on the object and on Mesh.prototype': (object) => (object.raycast = Mesh.prototype.raycast = raycast),
    'on the object, with three-mesh-bvh on Mesh.prototype': (object) => {
      object.raycast = raycast;
      Mesh.prototype.raycast = acceleratedRaycast;
    },
    'under a wrapper that has kept it, as a later three-mesh-bvh does': () => {
      Mesh.prototype.raycast = function (...args) {
        raycast.apply(this, args);
      };
    },
  };

  test.each(Object.keys(INSTALLS))('installed %s', (name) => {
    const rays = [...randomRays(THREE, new Mesh(), 30)];
    const camera = new THREE.PerspectiveCamera();
    const summarize = ({ distance, faceIndex, index, batchId, tags }) => [
      distance,
      faceIndex,
      index,
      batchId,
      tags,
    ];
    const cast = (object) => {
      object.updateMatrixWorld(true);
      return rays.flatMap((ray) => Object.assign(ray, { camera }).intersectObject(object).map(summarize));
    };
    const expected = createObjects().map(cast);
    createObjects().forEach((object, i) => {
      INSTALLS[name](object);
      expect(expected[i].length, `object ${i}`).toBeGreaterThan(0);
      expect(cast(object), `object ${i}`).toEqual(expected[i]);
    });
  });

  test('instances that a subclass places', () => {
    compare(new Shifted(new THREE.BoxGeometry(), material(FrontSide), 1), { isHandedOver: true });
  });

  test("on Mesh.prototype, it serves InstancedMesh's own method, with one hit for each instance", () => {
    const mesh = instances(THREE, knot(THREE, 16, 4));
    const rays = [...randomRays(THREE, mesh, 60)];
    const expected = rays.map((ray) => nearestOfEach(hitsOf(mesh.raycast, mesh, ray)));
    Mesh.prototype.raycast = raycast;
    rays.forEach((ray, i) => expectSameHits(hitsOf(mesh.raycast, mesh, ray), expected[i]));
  });
});
