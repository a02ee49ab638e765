// What apps do to their geometries between picks, and the bounds by which the picker passes over what is far away.
import { InstancedMesh2 } from '@three.ez/instanced-mesh';
import { createPicker, geometryOf } from 'clipspace/three';
import * as THREE from 'three';
import { MarchingCubes } from 'three/addons/objects/MarchingCubes.js';
import { MeshBVH } from 'three-mesh-bvh';
import { afterEach, expect, test, vi } from 'vitest';
import { BoxTree } from '../src/spatial/box-tree.ts';
import { random } from './support/scenes.ts';
import { character } from './support/three.ts';

afterEach(() => vi.restoreAllMocks());

const VIEWPORT = { width: 100, height: 100 };
const MIDDLE = { x: 50, y: 50 };
const basic = (options) => new THREE.MeshBasicMaterial(options);
const moved = (x, y, z) => new THREE.Matrix4().makeTranslation(x, y, z);
const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/** A picker for these objects, seen from z = 5, and what Raycaster says of them. */
function setUp(...objects) {
  const camera = new THREE.PerspectiveCamera(90, 1, 0.1, 100).translateZ(5);
  const scene = new THREE.Scene().add(camera, ...objects);
  scene.updateMatrixWorld();
  const picker = createPicker(scene);

  function raycast({ x, y }) {
    // Raycaster trusts whatever bounding sphere it finds.
    scene.traverse((object) => object.computeBoundingSphere?.());
    const raycaster = new THREE.Raycaster();
    raycaster.setFromCamera({ x: x / 50 - 1, y: 1 - y / 50 }, camera);
    return raycaster.intersectObject(scene)[0];
  }
  const pick = (cursor = MIDDLE) => picker.pick(camera, VIEWPORT, cursor);
  return { scene, camera, picker, pick, raycast };
}

function summarise(hit) {
  if (!hit) return null;
  const { object, instanceId, batchId, faceIndex, face, distance, uv } = hit;
  const corners = [face.a, face.b, face.c];
  const measures = [distance, uv.x, uv.y];
  return { id: object.id, instanceId, batchId, faceIndex, corners, material: face.materialIndex, measures };
}

/** Holds the picker to Raycaster at random cursors, and returns how many of them hit. */
async function expectAsRaycaster({ pick, raycast }, cursorCount, [least, most] = [5, 95]) {
  const next = random(cursorCount);
  let hits = 0;
  for (let i = 0; i < cursorCount; i++) {
    const cursor = { x: next(least, most), y: next(least, most), radius: 0 };
    const wanted = summarise(raycast(cursor));
    const measures = wanted?.measures.map((value) => expect.closeTo(value, 3));
    expect(summarise(await pick(cursor))).toEqual(wanted && { ...wanted, measures });
    if (wanted) hits++;
  }
  return hits;
}

function scatteredInstances(count, geometry = new THREE.BoxGeometry(0.3, 0.3, 0.3)) {
  const next = random(count);
  const mesh = new THREE.InstancedMesh(geometry, basic(), count);
  for (let i = 0; i < count; i++) {
    const turn = new THREE.Matrix4().makeRotationFromEuler(new THREE.Euler(next(0, 6), next(0, 6), 0));
    mesh.setMatrixAt(i, turn.setPosition(next(-6, 6), next(-6, 6), next(-6, 0)));
  }
  return mesh;
}

/** Unit squares in a row, far to the right of the view. */
function rowAside(count, geometry = new THREE.PlaneGeometry()) {
  const mesh = new THREE.InstancedMesh(geometry, basic(), count);
  for (let i = 0; i < count; i++) mesh.setMatrixAt(i, moved(50 + i, 0, 0));
  return mesh;
}

test.each([
  ['small', 12, true],
  ['indexed', 64, true],
  ['indexed, with a tree that is kept elsewhere', 64, false],
])('indices that three-mesh-bvh sorts later are noticed: %s', async (_, segments, isAssigned) => {
  const geometry = new THREE.SphereGeometry(3, segments, segments);
  const rig = setUp(new THREE.Mesh(geometry, basic()));
  await rig.pick();
  await pause(150);
  const before = geometry.index.array.slice();
  const tree = new MeshBVH(geometry);
  if (isAssigned) geometry.boundsTree = tree;
  expect(geometry.index.array).not.toEqual(before);
  expect(await expectAsRaycaster(rig, 20, [30, 70])).toBe(20);
});

test('a new index attribute on the same array is noticed', async () => {
  const geometry = new THREE.PlaneGeometry(2, 2);
  const { pick } = setUp(new THREE.Mesh(geometry, basic()));
  expect(await pick()).not.toBeNull();
  geometry.setIndex(new THREE.BufferAttribute(geometry.index.array.reverse(), 1));
  expect(await pick()).toBeNull();
});

test('an edit that is followed by dispose() is noticed, in positions, morph targets and instances', async () => {
  const geometry = new THREE.PlaneGeometry(2, 2).translate(50, 0, 0);
  geometry.morphAttributes.position = [new THREE.PlaneGeometry(2, 2).translate(50, 0, 1).attributes.position];
  const mesh = new THREE.Mesh(geometry, basic());
  const row = rowAside(40);
  const { pick } = setUp(mesh, row);
  expect(await pick()).toBeNull();

  row.setMatrixAt(33, moved(0, 0, -1));
  row.dispose();
  expect(await pick()).toMatchObject({ instanceId: 33, distance: expect.closeTo(6) });

  const centred = new THREE.PlaneGeometry(2, 2).attributes.position.array;
  geometry.attributes.position.array.set(centred);
  geometry.dispose();
  expect((await pick()).distance).toBeCloseTo(5);

  mesh.morphTargetInfluences[0] = 1;
  expect((await pick()).distance).toBeCloseTo(6);
  geometry.morphAttributes.position[0].array.set(centred.map((value, i) => (i % 3 === 2 ? 2 : value)));
  geometry.dispose();
  expect((await pick()).distance).toBeCloseTo(3);
});

test('an InstancedMesh2 is listed as skipped, drawn or not', async () => {
  const mesh = new InstancedMesh2(new THREE.BoxGeometry(), basic());
  mesh.addInstances(3, () => {});
  const { pick, picker } = setUp(mesh);
  for (const count of [0, 3]) {
    mesh.count = count;
    expect(await pick()).toBeNull();
    expect(picker.skipped).toEqual([
      { object: mesh, reason: expect.stringMatching(/outside instanceMatrix/) },
    ]);
  }
  expect(() => geometryOf(mesh)).toThrow(/outside instanceMatrix/);
});

test('a MarchingCubes is hit, and follows its field', async () => {
  const blob = new MarchingCubes(16, basic(), true, false, 5000);
  blob.scale.setScalar(4);
  const rig = setUp(blob);
  for (const strength of [0.8, 1.6]) {
    blob.reset();
    blob.addBall(0.5, 0.5, 0.5, strength, 12);
    blob.update();
    expect(await expectAsRaycaster(rig, 10, [46, 54])).toBe(10);
  }
  expect(rig.picker.skipped).toEqual([]);
});

const FREEABLE = {
  position: (mesh) => mesh.geometry.attributes.position,
  index: (mesh) => mesh.geometry.index,
  skinIndex: (mesh) => mesh.geometry.attributes.skinIndex,
  skinWeight: (mesh) => mesh.geometry.attributes.skinWeight,
  'morph position': (mesh) => mesh.geometry.morphAttributes.position[0],
  instanceMatrix: (mesh) => mesh.instanceMatrix,
};
const WAYS_TO_FREE = {
  null: (attribute) => (attribute.array = null),
  'one element': (attribute) => (attribute.array = attribute.array.slice(0, 1)),
};

test.each(Object.keys(FREEABLE).flatMap((name) => Object.keys(WAYS_TO_FREE).map((way) => [name, way])))(
  'an object whose %s is freed to %s is skipped for that reason, and the rest is picked',
  async (name, way) => {
    for (const isPickedFirst of [false, true]) {
      const mesh = name === 'instanceMatrix' ? rowAside(20).translateX(-50) : character();
      const wall = new THREE.Mesh(new THREE.PlaneGeometry(9, 9), basic()).translateZ(-3);
      const { pick, picker } = setUp(mesh.parent ?? mesh, wall);
      if (isPickedFirst) expect((await pick()).object).toBe(mesh);

      WAYS_TO_FREE[way](FREEABLE[name](mesh));
      expect((await pick()).object).toBe(wall);
      expect(picker.skipped).toEqual([
        { object: mesh, reason: expect.stringContaining(`${name}, which has no array`) },
      ]);
    }
  },
);

test('positions that are with a worker are skipped until they come back', async () => {
  const geometry = new THREE.PlaneGeometry();
  const { pick, picker } = setUp(new THREE.Mesh(geometry, basic()));
  await pick();
  const { position } = geometry.attributes;
  const sent = structuredClone(position.array, { transfer: [position.array.buffer] });
  expect(await pick()).toBeNull();
  expect(picker.skipped[0].reason).toMatch(/position, which has no array/);
  position.array = sent;
  expect((await pick()).distance).toBeCloseTo(5);
});

test('indexed instances get the hits that Raycaster gives, near the origin and far from it', async () => {
  const build = vi.spyOn(BoxTree, 'build');
  for (const offset of [0, 20_000]) {
    const mesh = scatteredInstances(1500);
    for (let i = 0; i < mesh.count; i++) mesh.instanceMatrix.array[16 * i + 12] += offset;
    mesh.setMatrixAt(7, new THREE.Matrix4().makeScale(0, 0, 0));
    const rig = setUp(mesh.rotateZ(0.4).translateX(-offset));
    expect(await expectAsRaycaster(rig, 40)).toBeGreaterThan(20);
  }
  expect(build).toHaveBeenCalledTimes(2);
});

test('instances get no index while they move or are out of reach, and one when they have settled', async () => {
  const build = vi.spyOn(BoxTree, 'build');
  const row = rowAside(100);
  const { pick } = setUp(row);
  expect(await pick()).toBeNull();
  for (let frame = 0; frame < 20; frame++) {
    row.setMatrixAt(frame, moved(0, 0, frame / 10));
    row.instanceMatrix.needsUpdate = true;
    expect((await pick()).instanceId).toBe(frame);
  }
  expect(build).not.toHaveBeenCalled();

  for (let i = 0; i < 20; i++) expect((await pick()).instanceId).toBe(19);
  expect(build).toHaveBeenCalledTimes(1);
});

test.each([
  ['a higher count', (row) => (row.count = 40)],
  ['new positions', (row) => row.geometry.translate(-55, 0, 0)],
  ['another geometry', (row) => (row.geometry = new THREE.PlaneGeometry().translate(-55, 0, 0))],
  ['a morph of all', (row) => (row.morphTargetInfluences = [1])],
  [
    'a morph of one',
    (row) => {
      row.setMorphAt(5, { morphTargetInfluences: [1] });
      row.morphTexture.needsUpdate = true;
    },
  ],
  [
    'an edit to a dynamic array, which WebGPURenderer draws unasked',
    (row) => {
      row.instanceMatrix.setUsage(THREE.DynamicDrawUsage);
      row.setMatrixAt(5, moved(0, 0, 0));
    },
  ],
  [
    'a projective matrix',
    (row) => {
      row.setMatrixAt(5, moved(0, 0, -1).multiplyScalar(200));
      row.instanceMatrix.needsUpdate = true;
    },
  ],
])('instances that were out of reach are found after %s', async (_, change) => {
  const geometry = new THREE.PlaneGeometry();
  geometry.morphAttributes.position = [new THREE.PlaneGeometry().translate(-55, 0, 0).attributes.position];
  const row = rowAside(40, geometry);
  row.setMatrixAt(39, moved(0, 0, 0));
  row.count = 39;
  const { pick } = setUp(row);
  expect(await pick()).toBeNull();

  change(row);
  for (let i = 0; i < 12; i++) expect((await pick()).instanceId).toBe(row.count === 40 ? 39 : 5);
});

test('the instances of a BatchedMesh are followed through every change', async () => {
  const batch = new THREE.BatchedMesh(41, 100, 100, basic());
  const centred = batch.addGeometry(new THREE.PlaneGeometry());
  const shifted = batch.addGeometry(new THREE.PlaneGeometry().translate(-55, 0, 0));
  for (let i = 0; i < 40; i++) batch.setMatrixAt(batch.addInstance(centred), moved(50 + i, 0, 0));
  const { pick } = setUp(batch);
  const steps = [
    [undefined, () => {}],
    [5, () => batch.setGeometryIdAt(5, shifted)],
    [9, () => batch.setMatrixAt(9, moved(0, 0, 1))],
    [5, () => batch.setVisibleAt(9, false)],
    [undefined, () => batch.deleteInstance(5)],
    [5, () => batch.addInstance(centred)],
  ];
  for (const [batchId, change] of steps) {
    change();
    for (let i = 0; i < 10; i++) expect((await pick())?.batchId).toBe(batchId);
  }
});

test.each(['attached', 'detached'])(
  'no pose takes a skin out of the boxes of its joints: %s',
  async (bindMode) => {
    const next = random(3);
    const mesh = character({ bindMode });
    const rig = setUp(mesh.parent);
    let hits = 0;
    for (let pose = 0; pose < 12; pose++) {
      for (const bone of mesh.skeleton.bones) {
        bone.rotation.set(next(-1, 1), next(-1, 1), next(-1, 1));
        bone.position.set(next(-0.5, 0.5), next(-0.5, 0.5), 0);
        bone.scale.setScalar(next(1, 1.5));
      }
      mesh.morphTargetInfluences = [next(-1, 3), next(-3, 1)];
      rig.scene.updateMatrixWorld();
      hits += await expectAsRaycaster(rig, 20 + pose, [30, 70]);
    }
    expect(hits).toBeGreaterThan(40);
  },
);

test('a negative skin weight takes vertices beyond both joints, and they are hit there', async () => {
  const geometry = new THREE.PlaneGeometry();
  const repeated = (values) =>
    new THREE.Float32BufferAttribute(
      [0, 1, 2, 3].flatMap(() => values),
      4,
    );
  geometry.setAttribute('skinIndex', repeated([0, 1, 0, 0]));
  geometry.setAttribute('skinWeight', repeated([2, -1, 0, 0]));
  const mesh = new THREE.SkinnedMesh(geometry, basic());
  const bones = [new THREE.Bone(), new THREE.Bone()];
  mesh.add(...bones).bind(new THREE.Skeleton(bones));
  // 2 × 10 - 20 is 0.
  bones[0].position.x = 10;
  bones[1].position.x = 20;
  expect((await setUp(mesh).pick()).distance).toBeCloseTo(5);
});

test('a trail is followed, and nothing past its drawn range is read', async () => {
  const position = new THREE.BufferAttribute(new Float32Array(3000), 3);
  const geometry = new THREE.BufferGeometry().setAttribute('position', position);
  const { pick, picker, camera } = setUp(new THREE.Line(geometry));
  for (let point = 0; point < 8; point++) {
    position.setXYZ(point, point - 4.5, 0, 0).needsUpdate = true;
    geometry.setDrawRange(0, point + 1);
    expect((await pick({ ...MIDDLE, radius: 1 }))?.index).toBe(point >= 5 ? 4 : undefined);
  }

  // The buffer's zeros are in the middle of the view, and are not drawn.
  geometry.setDrawRange(0, 2);
  expect(await picker.select(camera, VIEWPORT, [0, 40, 20, 60], { whole: true })).toHaveLength(1);
  expect(await pick()).toBeNull();
});

test.each([true, false])(
  'groups of two sides get the hits that Raycaster gives (indexed: %s)',
  async (isIndexed) => {
    const sphere = new THREE.SphereGeometry(3, 30, 20);
    const geometry = isIndexed ? sphere : sphere.toNonIndexed();
    const elements = (geometry.index ?? geometry.attributes.position).count;
    // Every fourth group is left out, so that the far side shows through.
    for (let group = 0; 9 * group < elements; group++) {
      if (group % 4 < 3) geometry.addGroup(9 * group, 9, group % 4);
    }
    const sides = [THREE.FrontSide, THREE.DoubleSide, THREE.FrontSide];
    const rig = setUp(
      new THREE.Mesh(
        geometry,
        sides.map((side) => basic({ side })),
      ),
    );
    expect(await expectAsRaycaster(rig, 80, [25, 75])).toBeGreaterThan(50);
  },
);

test('groups that are shown and hidden in many ways are each picked as they then are', async () => {
  const geometry = new THREE.PlaneGeometry(8, 1, 40, 1);
  const materials = Array.from({ length: 40 }, () => basic());
  materials.forEach((_, group) => geometry.addGroup(6 * group, 6, group));
  const { pick } = setUp(new THREE.Mesh(geometry, materials));
  // Each group is two pixels wide, and the first starts at 10.
  const materialAt = async (group) => (await pick({ x: 11 + 2 * group, y: 50 }))?.face.materialIndex;
  for (let round = 0; round < 2; round++) {
    for (let hidden = 1; hidden < 39; hidden++) {
      materials.forEach((material, group) => (material.visible = group !== hidden));
      expect(await materialAt(hidden)).toBeUndefined();
      expect(await materialAt(hidden + 1)).toBe(hidden + 1);
    }
  }
});

test('a hole in an array of materials leaves the others in their places', async () => {
  const materials = [];
  materials[4] = basic();
  const { pick } = setUp(new THREE.Mesh(new THREE.BoxGeometry(), materials));
  expect(await pick()).toMatchObject({ distance: expect.closeTo(4.5), face: { materialIndex: 4 } });
});
