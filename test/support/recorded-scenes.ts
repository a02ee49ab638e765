// Has three.js and Babylon.js draw a red ring, and compares the captures of their draws with the reference and the pixels.
import * as B from '@babylonjs/core';
import { identity, transformCpu, verify } from 'clipspace';
import { capture, record } from 'clipspace/capture';
import { geometryOf, viewOf } from 'clipspace/three';
import * as THREE from 'three/webgpu';

const viewport = { width: 96, height: 64, origin: 'top-left' };
const newCanvas = () => Object.assign(document.createElement('canvas'), { width: 96, height: 64 });
const perVertex = (count, values) => Array.from({ length: count }, (_, i) => values((i % 5) / 4)).flat();
const skinOf = (count) => [perVertex(count, () => [0, 1, 0, 0]), perVertex(count, (t) => [t, 1 - t, 0, 0])];

/** It must be called in the task that drew. */
function pixelsOf(canvas) {
  const context = newCanvas().getContext('2d');
  context.drawImage(canvas, 0, 0);
  return context.getImageData(0, 0, 96, 64).data;
}

async function verdictOf(device, draw, geometry, view) {
  const { mismatches, checked } = verify(geometry, view, await capture(device, draw), {
    matrices: 'separate',
  });
  return { mismatches: mismatches.slice(0, 2), checked };
}

/** The pixels that are red, and those where that is not whether the captured triangles can be picked. */
async function coverageOf(device, draw, pixels) {
  const { count, instanceCount, topology, cullMode, frontFace } = draw;
  const positions = { data: (await capture(device, draw)).clip, format: 'float32x4' };
  const indices = Array.from({ length: instanceCount }, (_, i) =>
    Array.from(draw.indices, (v) => i * count + v),
  ).flat();
  const geometry = { positions, indices: Uint32Array.from(indices), topology, cullMode, frontFace };
  let [red, wrong] = [0, 0];
  for (let i = 0; i < 96 * 64; i++) {
    const cursor = { x: (i % 96) + 0.5, y: Math.floor(i / 96) + 0.5 };
    const { picked } = transformCpu(
      geometry,
      { projection: identity(), viewport, cursor },
      { outputs: ['picked'] },
    );
    const isRed = pixels[4 * i] > 128;
    [red, wrong] = [red + isRed, wrong + (isRed !== !!picked)];
  }
  return { red, wrong };
}

export async function three(kind) {
  const renderer = await new THREE.WebGPURenderer({ canvas: newCanvas() }).init();
  const { device } = renderer.backend;
  const recorder = record(device);
  const [geometry, material] = [
    new THREE.TorusGeometry(1.5, 0.5, 8, 24),
    new THREE.MeshStandardMaterial({ emissive: 'red' }),
  ];
  const { position } = geometry.attributes;
  if (kind === 'morphed')
    geometry.morphAttributes.position = [
      position.clone().applyMatrix4(new THREE.Matrix4().makeScale(2, 0.5, 1)),
    ];
  const mesh = new THREE[{ instanced: 'InstancedMesh', skinned: 'SkinnedMesh' }[kind] ?? 'Mesh'](
    geometry,
    material,
    3,
  );
  [-3, 0, 3].forEach((x, i) =>
    mesh.setMatrixAt?.(i, new THREE.Matrix4().makeRotationX(x).setPosition(x, 0, 0)),
  );
  mesh.morphTargetInfluences?.fill(0.75);
  if (kind === 'skinned') {
    const [[joints, weights], bones] = [skinOf(position.count), [new THREE.Bone(), new THREE.Bone()]];
    geometry.setAttribute('skinIndex', new THREE.Uint16BufferAttribute(joints, 4));
    geometry.setAttribute('skinWeight', new THREE.Float32BufferAttribute(weights, 4));
    mesh.add(...bones).bind(new THREE.Skeleton(bones));
    bones[1].rotation.set(0.2, 0.3, 0);
  }
  mesh.position.set(-1, 0.5, -1);
  const camera = new THREE.PerspectiveCamera(60, 1.5, 0.1, 100).translateZ(5).rotateY(0.2);
  const light = new THREE.DirectionalLight().translateZ(4);
  renderer.shadowMap.enabled = light.castShadow = mesh.castShadow = mesh.receiveShadow = kind === 'shadowed';
  const scene = new THREE.Scene().add(kind === 'bundled' ? new THREE.BundleGroup().add(mesh) : mesh, light);
  renderer.render(scene, camera);
  await new Promise(requestAnimationFrame).then(() => new Promise(requestAnimationFrame));

  let pixels;
  const all = await recorder.draws(() => {
    renderer.render(scene, camera);
    pixels = pixelsOf(renderer.domElement);
  });
  recorder.stop();
  const { buffer } = renderer.backend.get(position);
  const draws = all.filter(({ buffers }) => buffers.some((each) => each?.data === buffer));
  const cameras = kind === 'shadowed' ? [light.shadow.camera, camera] : [camera];
  return {
    verdicts: await Promise.all(
      draws.map((draw, i) => verdictOf(device, draw, geometryOf(mesh), viewOf(cameras[i], mesh, viewport))),
    ),
    ...(await coverageOf(device, draws.at(-1), pixels)),
  };
}

export async function babylon(kind) {
  const engine = new B.WebGPUEngine(newCanvas(), { antialias: false });
  await engine.initAsync();
  const [device, scene] = [engine._device, new B.Scene(engine)];
  const recorder = record(device);
  engine.compatibilityMode = kind !== 'bundled';
  const camera = new B.FreeCamera('camera', new B.Vector3(1, 0.5, -5), scene);
  const light = new B.DirectionalLight('light', new B.Vector3(0, -1, 1), scene);
  const mesh = B.CreateTorus('ring', { diameter: 3, thickness: 1 }, scene);
  mesh.material = Object.assign(new B.StandardMaterial('red', scene), { emissiveColor: B.Color3.Red() });
  mesh.position.set(1.5, 0, 2);
  mesh.rotation.x = 1;
  const data = Float32Array.from(mesh.getVerticesData('position'));
  const geometry = { positions: { data, format: 'float32x3' } };
  if (kind === 'instanced') {
    const places = [-3, 0, 3].map((x) => B.Matrix.RotationX(x).setTranslationFromFloats(x, 0, 0));
    mesh.thinInstanceAdd(places);
    geometry.instances = Float32Array.from(places.flatMap(({ m }) => [...m]));
  }
  if (kind === 'morphed') {
    const target = new B.MorphTarget('wide', 0.75, scene);
    target.setPositions(data.map((value) => 2 * value));
    (mesh.morphTargetManager = new B.MorphTargetManager(scene)).addTarget(target);
    geometry.morph = { targets: [{ positions: geometry.positions }], weights: [0.75] };
  }
  if (kind === 'skinned') {
    const [joints, weights] = skinOf(data.length / 3);
    mesh.setVerticesData('matricesIndices', joints).setVerticesData('matricesWeights', weights);
    mesh.skeleton = new B.Skeleton('bones', 'bones', scene);
    ['a', 'b'].map((name) => new B.Bone(name, mesh.skeleton))[1].setRotation(new B.Vector3(0.2, 0.3, 0));
    mesh.skeleton.prepare(true);
    const matrices = mesh.skeleton.getTransformMatrices(mesh);
    geometry.skin = {
      joints: { data: joints, format: 'uint16x4' },
      weights: { data: weights, format: 'float32x4' },
      matrices,
    };
  }
  const shadows =
    kind === 'shadowed' && Object.assign(new B.ShadowGenerator(64, light), { bias: 0 }).addShadowCaster(mesh);
  await scene.whenReadyAsync();

  let pixels;
  const render = () => {
    engine.beginFrame();
    scene.render();
    engine.endFrame();
    pixels = pixelsOf(engine.getRenderingCanvas());
  };
  for (let frame = 0; frame < 3; frame++) await new Promise(requestAnimationFrame).then(render);
  const draws = await recorder.draws(render);
  recorder.stop();
  const view = { model: mesh.getWorldMatrix().m, viewport };
  const views = [
    { ...view, orientation: camera.getViewMatrix().m, projection: camera.getProjectionMatrix().m },
  ];
  // It draws into a texture upside down.
  if (shadows)
    views.unshift({
      ...view,
      projection: shadows.getTransformMatrix().multiply(B.Matrix.Scaling(1, -1, 1)).m,
    });
  return {
    verdicts: await Promise.all(draws.map((draw, i) => verdictOf(device, draw, geometry, views[i]))),
    ...(await coverageOf(device, draws.at(-1), pixels)),
  };
}
