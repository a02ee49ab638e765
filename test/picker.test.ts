// The picker beside Raycaster, and its life. test/extended/renderers.test.ts holds it to rendered pixels, and gives it a GPU.
import { readFileSync } from 'node:fs';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { createPicker } from 'clipspace/three';
import * as THREE from 'three';
import { Line2 } from 'three/addons/lines/Line2.js';
import { LineGeometry } from 'three/addons/lines/LineGeometry.js';
import { GLTFLoader } from 'three/addons/loaders/GLTFLoader.js';
import * as NEXT from 'three-next';
import { afterEach, expect, test, vi } from 'vitest';
import { BoxTree } from '../src/spatial/box-tree.ts';
import { HD, random } from './support/scenes.ts';
import { character, lookingAt, posedWindow } from './support/three.ts';

afterEach(() => vi.restoreAllMocks());

const MIDDLE = { x: 960, y: 540 };
const ALL = [0, 0, 1920, 1080];
const basic = (options) => new THREE.MeshBasicMaterial(options);
const ahead = () => new THREE.PerspectiveCamera(90, 16 / 9, 1, 50).translateZ(5);

/** A scene of these, with every matrix up to date. */
function sceneOf(...objects) {
  const scene = new THREE.Scene().add(...objects);
  scene.updateMatrixWorld();
  return scene;
}

function raycast(scene, camera, { x, y }) {
  const raycaster = new THREE.Raycaster();
  raycaster.params.Line.threshold = raycaster.params.Points.threshold = 1e-5;
  raycaster.setFromCamera({ x: x / 960 - 1, y: 1 - y / 540 }, camera);
  const hits = raycaster.intersectObject(scene);
  const isSame = (a, b) => ['object', 'instanceId', 'batchId'].every((key) => a[key] === b[key]);
  return hits.filter((hit, i) => hits.findIndex((other) => isSame(hit, other)) === i);
}

/** Field for field, and class for class. */
function expectAlike(got, wanted, path = 'hit') {
  if (typeof wanted === 'number') return expect(Math.abs(got - wanted), path).toBeLessThan(1e-4);
  if (!wanted || wanted.isObject3D) return expect(got === wanted || (!got && !wanted), path).toBe(true);
  expect(got?.constructor, path).toBe(wanted.constructor);
  for (const key of Object.keys({ ...got, ...wanted })) expectAlike(got[key], wanted[key], `${path}.${key}`);
}

async function eel() {
  const { buffer } = Uint8Array.from(readFileSync(new URL('../apps/explorer/eel.glb', import.meta.url)));
  const { scene, animations } = await new GLTFLoader().parseAsync(buffer, '');
  const mixer = new THREE.AnimationMixer(scene);
  mixer.clipAction(animations[0]).play();
  mixer.update(0.4);
  return scene;
}

async function menagerie() {
  const next = random(1);
  const scattered = (object) => {
    object.position.set(next(-2.5, 2.5), next(-1.3, 1.3), next(-1, 1));
    object.rotation.set(next(-3, 3), next(-3, 3), 0);
    object.scale.set(next(0.6, 1.2), next(0.6, 1.2), next(0.6, 1.2));
    object.updateMatrix();
    return object;
  };
  const place = () => scattered(new THREE.Object3D()).matrix;
  const [ball, ranged] = [
    new THREE.SphereGeometry(0.5, 64, 48),
    new THREE.TorusGeometry(0.6, 0.3).toNonIndexed(),
  ];
  ranged.setDrawRange(300, 2400);
  ranged.setAttribute('uv1', ranged.attributes.normal);
  const copies = new THREE.InstancedMesh(new THREE.ConeGeometry(0.4, 1), basic(), 7);
  const batch = new THREE.BatchedMesh(9, 2000, 6000, basic());
  const shapes = [new THREE.BoxGeometry(0.6), new THREE.CapsuleGeometry(0.3)].map((each) =>
    batch.addGeometry(each),
  );
  for (let i = 0; i < 7; i++) {
    copies.setMatrixAt(i, place());
    batch.setMatrixAt(batch.addInstance(shapes[i % 2]), place());
  }
  copies.count = 6;
  batch.deleteInstance(2).setVisibleAt(3, false);
  const sprites = [true, false].map(
    (sizeAttenuation) => new THREE.Sprite(new THREE.SpriteMaterial({ sizeAttenuation, rotation: 0.5 })),
  );
  sprites[0].center.set(0.2, 0.9);
  const things = [
    ...[0, 1, 2].map((side) => new THREE.Mesh(ball, basic({ side }))),
    new THREE.Mesh(ball, basic()),
    new THREE.Mesh(ranged, basic({ side: THREE.DoubleSide })),
    new THREE.Mesh(
      new THREE.BoxGeometry(),
      [0, 0, 1, 2, 0, 0].map((side) => basic({ side })),
    ),
    character({ relative: false, bindMode: 'detached' }).parent,
    character({ quantised: true }).parent,
    await eel(),
    ...sprites,
  ].map(scattered);
  things[3].scale.x *= -1;
  things[8].scale.multiplyScalar(3);
  sprites[1].scale.multiplyScalar(0.2);
  return sceneOf(...things, copies.rotateY(0.3), batch.translateX(0.4));
}

const CAMERAS = {
  'a perspective camera': lookingAt,
  'an orthographic camera': () =>
    new THREE.OrthographicCamera(-4, 4, 2.25, -2.25, 0.5, 50).rotateY(0.3).translateZ(9),
  'a view offset, with reversed depth'() {
    const camera = Object.assign(lookingAt(), {
      coordinateSystem: THREE.WebGPUCoordinateSystem,
      _reversedDepth: true,
    });
    camera.setViewOffset(2400, 1500, 300, 200, 1920, 1080);
    return camera;
  },
  'a camera in a rig': () => new THREE.Group().rotateY(2).translateY(0.5).add(lookingAt()).children[0],
};

test.each(Object.keys(CAMERAS))(
  'meshes and sprites get the hits that Raycaster gives, through %s',
  async (name) => {
    const [scene, camera, next, kinds] = [await menagerie(), CAMERAS[name](), random(2), new Set()];
    (camera.parent ?? camera).updateMatrixWorld();
    const picker = createPicker(scene);
    for (let i = 0; i < 400; i++) {
      const cursor = { x: next(200, 1720), y: next(100, 980) };
      const wanted = raycast(scene, camera, cursor);
      expectAlike(await picker.pickAll(camera, HD, cursor), wanted);
      expectAlike(await picker.pick(camera, HD, cursor), wanted[0]);
      for (const { object } of wanted) kinds.add(object);
      // Indexes come in along the way.
      if (i % 50 === 0) await new Promise((resolve) => setTimeout(resolve, 10));
    }
    expect([kinds.size, picker.skipped]).toEqual([13, []]);
  },
);

test('points and lines of every kind get the hits that Raycaster gives', async () => {
  const [next, camera] = [random(3), lookingAt()];
  const corners = Array.from({ length: 12 }, () => new THREE.Vector3(next(), next(), next()));
  const objects = [THREE.Points, THREE.Line, THREE.LineLoop, THREE.LineSegments].flatMap((Kind) =>
    [null, [11, 3, 9, 4, 8, 5, 7, 6, 2, 10]].map((index) => {
      const geometry = new THREE.BufferGeometry().setFromPoints(corners).setIndex(index);
      geometry.setDrawRange(1, 8);
      return new Kind(geometry);
    }),
  );
  objects.push(new Line2(new LineGeometry().setFromPoints(corners)));
  objects.at(-1).material.resolution.set(1920, 1080);
  for (const object of objects) {
    const scene = sceneOf(object.rotateX(0.4).translateX(0.3), camera);
    const picker = createPicker(scene);
    let hits = 0;
    for (const [i, from] of corners.entries()) {
      for (const to of object.isPoints ? [from] : corners.slice(i + 1)) {
        const { x, y } = object.localToWorld(from.clone().lerp(to, 0.37)).project(camera);
        const cursor = { x: 960 * (x + 1), y: 540 * (1 - y), radius: 0.01 };
        const hit = await picker.pick(camera, HD, cursor);
        if (hit) expectAlike(hit, raycast(scene, camera, cursor)[0]);
        hits += !!hit;
      }
    }
    expect(hits, object.type).toBe(
      { Points: 8, Line: 7, LineLoop: 8, LineSegments: 4, Line2: 11 }[object.type],
    );
  }
});

test('a point counts within the radius, and a strip stops at a restart', async () => {
  const geometry = new THREE.BufferGeometry().setFromPoints(
    [0, 1, 2, 3].map((x) => new THREE.Vector3(x, 0, 0)),
  );
  const [points, line, camera] = [new THREE.Points(geometry), new THREE.Line(geometry.clone()), ahead()];
  line.geometry.setIndex(new THREE.Uint16BufferAttribute([0, 1, 65535, 2, 3], 1));
  sceneOf(points, line, camera);
  // A unit is 108 pixels.
  const indexAt = async (object, x, radius) =>
    (await createPicker(object).pick(camera, HD, { x: 960 + x, y: 540, radius }))?.index;
  expect(await Promise.all([indexAt(points, 111), indexAt(points, 113), indexAt(points, 113, 6)])).toEqual([
    1,
    undefined,
    1,
  ]);
  expect(await Promise.all([54, 162, 270].map((x) => indexAt(line, x)))).toEqual([0, undefined, 3]);
});

test('a region takes what it touches, or what it holds whole', async () => {
  const square = (name, size, x, options) =>
    Object.assign(new THREE.Mesh(new THREE.PlaneGeometry(size, size), basic(options)).translateX(x), {
      name,
    });
  const clippingPlanes = [new THREE.Plane(new THREE.Vector3(-1, 0, 0), 4)];
  const part = square('part', 2, -4);
  part.geometry.setDrawRange(0, 3);
  const camera = ahead();
  const scene = sceneOf(
    square('wall', 99, 0),
    square('small', 1, 0),
    square('away', 1, 0, { side: THREE.BackSide }),
    square('cut', 2, 4, { clippingPlanes }),
    part,
    camera,
  );
  const picker = createPicker(scene);
  const names = async (corners, whole) => {
    const region = corners.map((value, i) => (i % 2 ? 540 - 108 * value : 960 + 108 * value));
    return (await picker.select(camera, HD, region, { whole })).map(({ object }) => object.name).join();
  };
  expect(await names([-0.1, 0.2, 0.1, 0.3])).toBe('wall,small');
  expect(await names([-1, -1, 1, 1])).toBe('wall,small');
  expect(await names([-1, -1, 1, 1], true)).toBe('small');
  expect(await names([-1, -1, 0.4, 1], true)).toBe('');
  // A notch that the small one lies in.
  expect(await names([-1, -1, -1, 2, 1, 2, 1, -1, 0.6, -1, 0.6, 0.6, -0.6, 0.6, -0.6, -1])).toBe('wall');
  expect(await names([4.1, -2, 6, 2])).toBe('wall');
  expect(await names([2, -2, 4.1, 2], true)).toBe('cut');
  expect(await names([-5.2, 1.1, -2.7, 1.1, -5.2, -1.4], true)).toBe('part');
  expect(await names([-99, -99, 99, 99], true)).toBe('small,cut,part');
  expect(await names([0, 0, 0, 0])).toBe('');
});

test('instances are selected as their projected vertices say, each in its own morph', async () => {
  const [next, camera, geometry] = [random(4), lookingAt(), new THREE.IcosahedronGeometry(0.05, 1)];
  geometry.morphAttributes.position = [geometry.clone().scale(4, 4, 4).attributes.position];
  for (const isMorphed of [false, true]) {
    const [copies, stand] = [new THREE.InstancedMesh(geometry, basic(), 1500), new THREE.Mesh(geometry)];
    const [touched, whole] = [[], []];
    for (let instanceId = 0; instanceId < copies.count; instanceId++) {
      stand.position.set(next(-1, 1), next(-1, 1), next(-1, 1));
      stand.scale.setScalar(instanceId % 50 ? 1 : 0);
      stand.morphTargetInfluences = [isMorphed ? next(0, 1) : 0];
      const inside = posedWindow(stand, camera, HD).map(([x]) => x < 1100);
      copies.setMatrixAt(instanceId, stand.matrix);
      if (isMorphed) copies.setMorphAt(instanceId, stand);
      if (instanceId % 50 && inside.includes(true)) touched.push(instanceId);
      if (instanceId % 50 && !inside.includes(false)) whole.push(instanceId);
    }
    const picker = createPicker(sceneOf(copies));
    const got = await Promise.all(
      [false, true].map((whole) => picker.select(camera, HD, [0, 0, 1100, 1080], { whole })),
    );
    expect(got.map((things) => things.map(({ instanceId }) => instanceId))).toEqual([touched, whole]);
    expect(touched.length - whole.length).toBeGreaterThan(30);
  }
});

test.each([1, 60])(
  'it notices every change to a plane of %i segments, and overlapping calls keep their own scene',
  async (segments) => {
    const [mesh, camera] = [
      new THREE.Mesh(new THREE.PlaneGeometry(2, 2, segments, segments), basic()),
      ahead(),
    ];
    const scene = sceneOf(mesh, camera);
    const [picker, { geometry }] = [createPicker(scene), mesh];
    const changes = [
      [5, () => {}],
      [4, () => mesh.translateZ(1).updateMatrixWorld()],
      [4, () => mesh.translateZ(1)],
      [6, () => geometry.translate(0, 0, -2)],
      [undefined, () => geometry.translate(30, 0, 0)],
      [
        7,
        () => geometry.setAttribute('position', geometry.clone().translate(-30, 0, -1).attributes.position),
      ],
      [undefined, () => (geometry.index.array.reverse(), (geometry.index.needsUpdate = true))],
      [7, () => (mesh.material.side = THREE.BackSide)],
      [undefined, () => geometry.setDrawRange(0, 0)],
      [3.5, () => (mesh.geometry = new THREE.BoxGeometry(2, 2, 1).scale(1, 1, -1))],
      [undefined, () => scene.remove(mesh)],
      [2.5, () => scene.add(mesh).updateMatrixWorld()],
    ];
    const picks = [];
    for (const [, change] of changes) {
      picks.push(picker.pick(camera, HD, MIDDLE));
      change();
      picks.push(picker.pick(camera, HD, MIDDLE));
      await new Promise((resolve) => setTimeout(resolve, 80));
    }
    const wanted = changes.flatMap(([distance], i) => [changes[Math.max(i - 1, 0)][0], distance]);
    expect((await Promise.all(picks)).map((hit) => (hit ? +hit.distance.toFixed(6) : undefined))).toEqual(
      wanted,
    );
  },
);

test('it never changes the scene', async () => {
  const [scene, camera] = [await menagerie(), lookingAt()];
  camera.updateMatrixWorld();
  const frozen = new Set();
  const freeze = (value) => {
    if (typeof value !== 'object' || !value || ArrayBuffer.isView(value) || frozen.has(value)) return;
    frozen.add(Object.freeze(value));
    Object.values(value).forEach(freeze);
  };
  [scene, camera].forEach(freeze);
  const picker = createPicker(scene);
  expect((await picker.select(camera, HD, ALL)).length).toBeGreaterThan(15);
  const picks = Array.from({ length: 100 }, (_, i) =>
    picker.pick(camera, HD, { x: 500 + 9 * i, y: 300 + 4 * i }),
  );
  expect((await Promise.all(picks)).filter(Boolean).length).toBeGreaterThan(30);
});

test('one index serves all that share a large geometry, and is made only for what is asked about', async () => {
  const [build, camera] = [vi.spyOn(BoxTree, 'build'), ahead()];
  const [asked, aside] = [0, 1].map(() => new THREE.SphereGeometry(1, 80, 80));
  const builds = () => build.mock.calls.filter(([, { count }]) => 3 * count === asked.index.count).length;
  const copies = new THREE.InstancedMesh(asked, basic(), 3);
  const picker = createPicker(
    sceneOf(new THREE.Mesh(asked), copies, new THREE.Mesh(aside).translateX(3), camera),
  );
  const first = await picker.pickAll(camera, HD, { x: 970, y: 530 });
  expect([first.length, builds()]).toEqual([4, 0]);
  await vi.waitUntil(builds);
  await new Promise((resolve) => setTimeout(resolve, 200));
  expectAlike(await picker.pickAll(camera, HD, { x: 970, y: 530 }), first);
  expect(builds()).toBe(1);
});

test('what has left the scene is let go, over 10,000 frames', async () => {
  setFlagsFromString('--expose-gc');
  const [collect, camera, material, gone] = [runInNewContext('gc'), ahead(), basic(), []];
  const scene = sceneOf(camera);
  const picker = createPicker(scene);
  const held = async () => {
    for (let i = 0; i < 3; i++) await new Promise((resolve) => setTimeout(resolve, 10, collect()));
    return process.memoryUsage().heapUsed + process.memoryUsage().arrayBuffers;
  };
  const grower = new THREE.Line(
    new THREE.BufferGeometry().setAttribute(
      'position',
      new THREE.BufferAttribute(new Float32Array(33_000), 3),
    ),
  );
  scene.add(grower);
  let before;
  for (let frame = 0; frame < 10_000; frame++) {
    if (frame === 2000) before = await held();
    const mesh = new THREE.Mesh(new THREE.PlaneGeometry(), material);
    grower.geometry.setDrawRange(frame, 2);
    scene.add(mesh);
    if ((await picker.pickAll(camera, HD, MIDDLE)).length !== 2) expect.fail(`Frame ${frame} missed one.`);
    scene.remove(mesh);
    if (frame % 1000 === 0) gone.push(new WeakRef(mesh.geometry));
  }
  expect((await held()) - before).toBeLessThan(2e6);
  expect(gone.filter((weak) => weak.deref())).toEqual([]);
  picker.destroy();
});

test('what cannot be placed is listed, and does not stop the rest', async () => {
  const plane = () => new THREE.PlaneGeometry();
  const planes = Array.from({ length: 9 }, () => new THREE.Plane(new THREE.Vector3(1, 0, 0), 9));
  const odd = [
    [new THREE.Mesh(new THREE.InstancedBufferGeometry().copy(plane())), /InstancedBufferGeometry/],
    [Object.assign(new THREE.Mesh(plane()), { count: 5 }), /count/],
    [new THREE.SkinnedMesh(plane()), /skeleton/],
    [new THREE.Mesh(plane().setIndex([0, 2, 9])), /indices/],
    [new THREE.Mesh(plane(), basic({ clippingPlanes: planes })), /at most 8/],
  ];
  const [good, camera, lost] = [
    new THREE.Mesh(plane()).translateZ(-1),
    ahead(),
    new THREE.Mesh(plane()).translateX(NaN),
  ];
  const scene = sceneOf(...odd.map(([object]) => object), new THREE.Mesh(), lost, good, camera);
  const picker = createPicker(scene);
  expect((await picker.pick(camera, HD, MIDDLE)).object).toBe(good);
  expect(picker.skipped).toEqual(
    odd.map(([object, reason]) => ({ object, reason: expect.stringMatching(reason) })),
  );
  expect(await picker.select(camera, HD, ALL)).toEqual([{ object: good }]);
  expect(picker.skipped).toHaveLength(odd.length);
  scene.clear();
  expect([await picker.pick(camera, HD, MIDDLE), picker.skipped]).toEqual([null, []]);
});

test('bad arguments are refused by name', async () => {
  const [picker, camera] = [createPicker(new THREE.Scene()), ahead()];
  expect(() => createPicker([])).toThrow(/root/);
  expect(() => createPicker(camera, { engine: Promise.resolve() })).toThrow(/options.engine/);
  await expect(picker.pick({}, HD, MIDDLE)).rejects.toThrow(/camera/);
  await expect(picker.pick(camera, { width: 1 }, MIDDLE)).rejects.toThrow(/height/);
  await expect(picker.pickAll(camera, HD)).rejects.toThrow(/cursor/);
  await expect(picker.select(camera, HD, [1, 2, 3])).rejects.toThrow(/region/);
  await expect(picker.select(camera, HD, ALL, { whole: 1 })).rejects.toThrow(/whole/);
  picker.destroy();
  await expect(picker.pick(camera, HD, MIDDLE)).rejects.toMatchObject({ code: 'destroyed' });
});

test.each([THREE, NEXT].map((three) => [three.REVISION, three]))(
  'a hit on a posed mesh is what the Raycaster of r%s gives',
  async (_, three) => {
    const geometry = new three.PlaneGeometry(4, 4);
    const filled = (Type, values) =>
      new three.BufferAttribute(
        Type.from({ length: 16 }, (_, i) => values[i % 4]),
        4,
      );
    geometry
      .setAttribute('skinIndex', filled(Uint16Array, [0, 0, 0, 0]))
      .setAttribute('skinWeight', filled(Float32Array, [1, 0, 0, 0]));
    const { position, normal } = new three.PlaneGeometry(4, 4).rotateX(0.6).attributes;
    geometry.morphAttributes = { position: [position], normal: [normal] };
    const [mesh, bone] = [new three.SkinnedMesh(geometry), new three.Bone()];
    mesh.add(bone).bind(new three.Skeleton([bone]));
    [bone.rotation.y, mesh.morphTargetInfluences[0]] = [1, 0.5];
    const camera = new three.PerspectiveCamera(90, 16 / 9, 1, 50).translateZ(5);
    for (const object of [mesh, camera]) object.updateMatrixWorld();
    const raycaster = new three.Raycaster();
    raycaster.setFromCamera({ x: 0.05, y: 0.1 }, camera);
    const [wanted] = raycaster.intersectObject(mesh);
    expect(wanted.normal.x > 0.5).toBe(three === NEXT);
    expectAlike(await createPicker(mesh).pick(camera, HD, { x: 1008, y: 486 }), wanted);
  },
);
