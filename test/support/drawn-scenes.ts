// Has three.js draw scenes in which each thing has a colour of its own, and asks the picker about the same pixels.
import { createEngine } from 'clipspace';
import { createPicker } from 'clipspace/three';
import { WebGLRenderer, WebGLRenderTarget } from 'three';
import * as THREE from 'three/webgpu';
import { character, lookingAt } from './three.ts';

const VIEWPORT = { width: 256, height: 144 };
const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/** Every rule by which a renderer leaves something out. Red is a thing's number. */
function stage(isWebGpu) {
  const things = [undefined];
  const colorOf = (thing) => new THREE.Color(things.push(thing) / 255 - 1 / 255, 0, 0);
  const painted = (object, options) => {
    object.material = new THREE[object.isSprite ? 'SpriteMaterial' : 'MeshBasicMaterial']({
      color: colorOf({ object }),
      ...options,
    });
    return object;
  };
  const tile = (options, geometry = new THREE.PlaneGeometry(0.9, 0.9, 3, 3)) =>
    painted(new THREE.Mesh(geometry), options);
  const changed = (object, change) => (change(object), object);
  const planesAt = (x, y) => [
    new THREE.Plane(new THREE.Vector3(1, 0, 0), -x),
    new THREE.Plane(new THREE.Vector3(0, 1, 0), -y),
  ];
  const clipped = (clipIntersection) => (x, y) => {
    const clipping = { clippingPlanes: planesAt(x, y), clipIntersection };
    return isWebGpu ? Object.assign(new THREE.ClippingGroup(), clipping).add(tile()) : tile(clipping);
  };
  const mirrors = [1, -1].map((x) => new THREE.Matrix4().makeScale(x, 0.4, 1).setPosition(0, 0.25 * x, 0));
  const makers = [
    ...[0, 1, 2].flatMap((side) => [
      () => tile({ side }),
      () => tile({ side }).rotateY(Math.PI),
      () => changed(tile({ side }), ({ scale }) => (scale.x = -1)),
    ]),
    () => changed(new THREE.Group().add(tile()), (group) => (group.visible = false)),
    () => tile({ visible: false }),
    () => changed(tile().add(tile().translateX(0.4).translateY(0.2)), ({ layers }) => layers.set(1)),
    () => changed(tile(), ({ layers }) => layers.set(2)),
    () => changed(tile(), ({ geometry }) => geometry.setDrawRange(9, 24)),
    () =>
      changed(tile(), (mesh) => {
        mesh.material = [{}, { visible: false }, { side: THREE.BackSide }].map((options) =>
          Object.assign(mesh.material.clone(), options),
        );
        [0, 1, 2, 0, 7].forEach((material, i) => mesh.geometry.addGroup(9 * i, 9, material));
      }),
    clipped(false),
    clipped(true),
    () => tile({ side: THREE.DoubleSide }, new THREE.PlaneGeometry(0.9, 14).rotateX(1.5)),
    () =>
      changed(new THREE.InstancedMesh(tile().geometry, new THREE.MeshBasicMaterial(), 2), (object) =>
        mirrors.forEach((matrix, instanceId) =>
          object.setMatrixAt(instanceId, matrix).setColorAt(instanceId, colorOf({ object, instanceId })),
        ),
      ),
    () =>
      changed(
        new THREE.BatchedMesh(2, 99, 99, new THREE.MeshBasicMaterial({ side: THREE.DoubleSide })),
        (object) => {
          const shape = object.addGeometry(tile().geometry);
          for (const matrix of mirrors) {
            const batchId = object.addInstance(shape);
            object.setMatrixAt(batchId, matrix).setColorAt(batchId, colorOf({ object, batchId }));
          }
        },
      ),
    () => changed(painted(new THREE.Sprite(), { rotation: 0.5 }), ({ scale }) => scale.set(-0.7, 0.5, 1)),
    () => changed(new THREE.Group().add(painted(character()).parent), ({ scale }) => scale.setScalar(0.5)),
    () =>
      new THREE.LOD()
        .addLevel(tile(), 0)
        .addLevel(tile({}, new THREE.CircleGeometry(0.4)), 3)
        .addLevel(tile(), 30),
  ];
  const scene = new THREE.Scene();
  makers.forEach((make, i) => {
    const [x, y] = [1.2 * (i % 6) - 3, 1.1 * Math.floor(i / 6) - 1.6];
    scene.add(new THREE.Group().translateX(x).translateY(y).add(make(x, y)));
  });
  const camera = new THREE.PerspectiveCamera(50, 16 / 9, 3.5, 7).translateZ(5);
  camera.layers.enable(2);
  return { scene, camera, things };
}

async function pixelsOf(isWebGpu, scene, camera) {
  const { width, height } = VIEWPORT;
  const renderer = isWebGpu ? await new THREE.WebGPURenderer().init() : new WebGLRenderer();
  const target = new (isWebGpu ? THREE.RenderTarget : WebGLRenderTarget)(width, height);
  renderer.localClippingEnabled = true;
  renderer.setRenderTarget(target);
  renderer.render(scene, camera);
  const pixels = await renderer.readRenderTargetPixelsAsync(
    target,
    0,
    0,
    width,
    height,
    isWebGpu ? 0 : new Uint8Array(4 * width * height),
  );
  return (x, y) => pixels[4 * (width * (isWebGpu ? y : height - 1 - y) + x)];
}

/** The pixels where a pick is not what was drawn, away from edges; and the things drawn and selected. */
export async function againstPixels(rendererName) {
  const { scene, camera, things } = stage(rendererName === 'WebGPURenderer');
  const numberAt = await pixelsOf(rendererName === 'WebGPURenderer', scene, camera);
  const numberOf = (hit) =>
    hit
      ? things.findIndex((thing) => thing && Object.keys(thing).every((key) => thing[key] === hit[key]))
      : 0;
  const [picker, wrong, drawn] = [createPicker(scene), [], new Set()];
  for (let y = 1; y < VIEWPORT.height - 1; y++) {
    for (let x = 1; x < VIEWPORT.width - 1; x++) {
      const got = numberOf(await picker.pick(camera, VIEWPORT, { x: x + 0.5, y: y + 0.5 }));
      if (![-1, 0, 1].some((d) => got === numberAt(x + d, y) || got === numberAt(x, y + d)))
        wrong.push([x, y, got, numberAt(x, y)]);
      if (numberAt(x, y)) drawn.add(numberAt(x, y));
    }
  }
  const selected = await picker.select(camera, VIEWPORT, [0, 0, VIEWPORT.width, VIEWPORT.height]);
  return {
    wrong: wrong.slice(0, 9),
    drawn: [...drawn].sort(),
    selected: selected.map(numberOf).sort(),
    skipped: picker.skipped.length,
  };
}

/** Two figures that share a heavy geometry in different poses, and a heavy sheet whose positions are rewritten. */
export async function withAnEngine() {
  const figures = [character({ segments: 190 }), character()];
  figures[1].geometry = figures[0].geometry;
  const sheet = new THREE.Mesh(
    new THREE.PlaneGeometry(3, 3, 190, 190),
    new THREE.MeshBasicMaterial(),
  ).translateZ(-2);
  const [scene, camera, engine] = [
    new THREE.Scene().add(sheet, ...figures.map(({ parent }) => parent)),
    lookingAt(),
    await createEngine(),
  ];
  const [onGpu, onCpu, { queue }] = [createPicker(scene, { engine }), createPicker(scene), engine.device];
  const [submit, submits] = [queue.submit.bind(queue), []];
  queue.submit = (buffers) => (submits.push(buffers[0].label), submit(buffers));
  let time = 0;

  /** Moves everything, and asks both pickers, without waiting. */
  const frame = (method, where) => {
    time++;
    figures.forEach((figure, i) => {
      figure.skeleton.bones[1].rotation.z = 0.1 * Math.sin(time + 2 * i);
      figure.morphTargetInfluences[0] = 0.5 * Math.cos(time + i);
      figure.parent.position.set(-0.3, 0, -0.1 * i);
    });
    sheet.geometry.translate(0, 0, 0.1 * Math.sin(time));
    [scene, camera].forEach((root) => root.updateMatrixWorld());
    const plain = ({ object, distance, faceIndex, point, face }) => [
      object.id,
      distance,
      faceIndex,
      ...(point ?? []),
      ...(face?.normal ?? []),
    ];
    const before = submits.length;
    const answers = [onGpu, onCpu].map(async (picker) =>
      (await picker[method](camera, VIEWPORT, where)).flatMap(plain),
    );
    return Promise.all([...answers, submits.slice(before)]);
  };
  const both = () => [
    frame('pickAll', { x: 128 + Math.sin(time), y: 80 }),
    frame('select', time % 4 ? [135, 50, 140, 55] : [120, 70, 130, 90, 126, 60]),
  ];
  const prepare = engine.prepare;
  const preparing = [];
  engine.prepare = (...args) => preparing[preparing.push(prepare(...args)) - 1];
  for (let tries = 0; preparing.length < 4 && tries < 20; tries++) await Promise.all([...both(), pause(10)]);
  await Promise.all([...preparing, pause(10)]);
  await Promise.all([...both(), pause(10)]);

  const overlapping = await Promise.all([...both(), frame('pickAll', { x: 128, y: 60 }), ...both()]);
  const inFlight = both();
  engine.device.destroy();
  await Promise.all(inFlight);
  return { overlapping, afterLoss: await Promise.all(both()), jobs: preparing.length };
}
