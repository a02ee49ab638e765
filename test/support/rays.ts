// Scenes and random rays, on which `raycast` is compared with three.js's own method. Each takes the three.js to use.
import { expect } from 'vitest';

/** A seeded generator of numbers from -1 to 1. */
export function createRandom(seed) {
  return () => {
    seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0;
    return seed / 2 ** 31 - 1;
  };
}

/** A knot, through which a ray may pass several times. It has a second set of uvs. */
export function knot(THREE, segments = 40, sides = 6) {
  const geometry = new THREE.TorusKnotGeometry(0.6, 0.25, segments, sides);
  const uv1 = geometry.attributes.uv.array.map((value) => 1 - value * value);
  return geometry.setAttribute('uv1', new THREE.BufferAttribute(uv1, 2));
}

export function addMorphs(geometry, isRelative) {
  const { position } = geometry.attributes;
  geometry.morphTargetsRelative = isRelative;
  geometry.morphAttributes.position = [1, 2].map((k) => {
    const target = position.clone();
    target.array.set(position.array.map((x, i) => (isRelative ? 0 : x) + 0.3 * Math.sin(k * x + (i % 3))));
    return target;
  });
  return geometry;
}

/** A skin with two bones, bent by `angle`. */
export function skin(THREE, geometry, angle = 0.7) {
  const { position } = geometry.attributes;
  const joints = [];
  const weights = [];
  for (let i = 0; i < position.count; i++) {
    const share = Math.round(Math.min(Math.max(position.getY(i) / 2 + 0.5, 0), 1) * 256) / 256;
    joints.push(0, 1, 0, 0);
    weights.push(1 - share, share, 0, 0);
  }
  geometry.setAttribute('skinIndex', new THREE.Uint16BufferAttribute(joints, 4));
  geometry.setAttribute('skinWeight', new THREE.Float32BufferAttribute(weights, 4));
  const mesh = new THREE.SkinnedMesh(geometry, new THREE.MeshBasicMaterial());
  const bones = [new THREE.Bone(), new THREE.Bone()];
  mesh.add(bones[0].add(bones[1]));
  mesh.updateMatrixWorld(true);
  mesh.bind(new THREE.Skeleton(bones));
  bones[1].rotation.z = angle;
  return mesh;
}

export function instances(THREE, geometry, count = 12) {
  const random = createRandom(count);
  const mesh = new THREE.InstancedMesh(geometry, new THREE.MeshBasicMaterial(), count);
  for (let i = 0; i < count; i++) {
    // Every third is mirrored.
    const matrix = new THREE.Matrix4().makeRotationX(3 * random());
    matrix.scale(new THREE.Vector3(i % 3 ? 0.4 : -0.4, 0.3, 0.5));
    mesh.setMatrixAt(i, matrix.setPosition(0.7 * random(), 0.7 * random(), 0.7 * random()));
  }
  return mesh;
}

/** Rays towards the unit cube of an object: from outside and inside it, along its axes, and with limits. */
export function* randomRays(THREE, object, count, seed = 1) {
  const random = createRandom(seed);
  const point = (size) => new THREE.Vector3(random(), random(), random()).multiplyScalar(size);
  for (let i = 0; i < count; i++) {
    const target = point(0.8);
    const origin = point(i % 3 ? 4 : 0.8);
    if (i % 5 === 0) origin.copy(target).setComponent(i % 3, 3 * random());
    origin.applyMatrix4(object.matrixWorld);
    const toTarget = target.applyMatrix4(object.matrixWorld).sub(origin);
    const length = toTarget.length();
    const raycaster = new THREE.Raycaster(origin, toTarget.normalize());
    if (i % 4 === 1) raycaster.near = length * (1 + 0.2 * random());
    if (i % 4 === 2) raycaster.far = length * (1 + 0.2 * random());
    yield raycaster;
  }
}

export function hitsOf(method, object, raycaster) {
  const hits = [];
  expect(method.call(object, raycaster, hits)).toBeUndefined();
  return hits;
}

/** The nearest of the hits on each instance, in the order of the instances. */
export function nearestOfEach(hits) {
  const sorted = hits.toSorted((a, b) => a.instanceId - b.instanceId || a.distance - b.distance);
  return sorted.filter((hit, i) => i === 0 || hit.instanceId !== sorted[i - 1].instanceId);
}

/** Checks every field that three.js gives. `tolerance` is a share of `size`, or of 1 for what has no unit. */
export function expectSameHits(actual, expected, { tolerance = 1e-9, size = 1 } = {}) {
  const identify = ({ instanceId, faceIndex, face }) => [instanceId, faceIndex, { ...face, normal: 0 }];
  expect(actual.map(identify)).toEqual(expected.map(identify));
  expected.forEach((wanted, i) => {
    const hit = actual[i];
    expect(hit.object).toBe(wanted.object);
    expect(Math.abs(hit.distance - wanted.distance)).toBeLessThan(tolerance * size);
    expect(hit.point.distanceTo(wanted.point)).toBeLessThan(tolerance * size);
    expect(hit.face.normal.distanceTo(wanted.face.normal)).toBeLessThan(tolerance);
    for (const field of ['uv', 'uv1', 'normal', 'barycoord'].filter((name) => wanted[name])) {
      expect(hit[field], field).toBeInstanceOf(wanted[field].constructor);
      expect(hit[field].distanceTo(wanted[field]), field).toBeLessThan(tolerance);
    }
  });
}
