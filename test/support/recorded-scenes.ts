// Has three.js and Babylon.js draw a red ring, and compares the captures of their draws with the reference and the pixels.
import * as B from '@babylonjs/core';
import { record } from 'clipspace/capture';
import { geometryOf, viewOf } from 'clipspace/three';
import * as THREE from 'three/webgpu';
import {
  comparePicks,
  createCanvas,
  findDevice,
  isRed,
  listWarnings,
  nextFrame,
  readPixels,
  SIZE,
  verifyDraw,
} from './recorded-draws.ts';
import { requestDevice, tagDraws } from './recorded-frames.ts';

const viewport = { ...SIZE, origin: 'top-left' };
const perVertex = (count, values) => Array.from({ length: count }, (_, i) => values((i % 5) / 4)).flat();
const skinOf = (count) => [perVertex(count, () => [0, 1, 0, 0]), perVertex(count, (t) => [t, 1 - t, 0, 0])];

export async function three(kind) {
  const device = await requestDevice();
  const recorder = record(device);
  const renderer = await new THREE.WebGPURenderer({ canvas: createCanvas(), device }).init();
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
  // A bundle's draws are encoded, and so tagged, only in the first frame.
  tagDraws(recorder, mesh, (drawCamera) => drawCamera);
  renderer.render(scene, camera);
  await nextFrame().then(nextFrame);

  let pixels;
  const all = await recorder.draws(() => {
    renderer.render(scene, camera);
    pixels = readPixels(renderer.domElement);
  });
  recorder.stop();
  const draws = all.filter(({ tag }) => tag);
  return {
    verdicts: await Promise.all(
      draws.map((draw) => verifyDraw(device, draw, geometryOf(mesh), viewOf(draw.tag, mesh, viewport))),
    ),
    warnings: listWarnings(all),
    picks: await comparePicks(device, draws.slice(-1), pixels, isRed),
  };
}

export async function babylon(kind) {
  const engine = new B.WebGPUEngine(createCanvas(), { antialias: false });
  await engine.initAsync();
  const device = findDevice(engine.getRenderingCanvas());
  const scene = new B.Scene(engine);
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
  mesh.onBeforeRenderObservable.add(() => recorder.tag('main'));
  if (shadows) shadows.onBeforeShadowMapRenderMeshObservable.add(() => recorder.tag('shadow'));
  await scene.whenReadyAsync();

  let pixels;
  const render = () => {
    engine.beginFrame();
    scene.render();
    engine.endFrame();
    pixels = readPixels(engine.getRenderingCanvas());
  };
  for (let frame = 0; frame < 3; frame++) await nextFrame().then(render);
  const draws = await recorder.draws(render);
  recorder.stop();
  const view = { model: mesh.getWorldMatrix().m, viewport };
  const views = {
    main: { ...view, orientation: camera.getViewMatrix().m, projection: camera.getProjectionMatrix().m },
  };
  // It draws into a texture upside down.
  if (shadows)
    views.shadow = {
      ...view,
      projection: shadows.getTransformMatrix().multiply(B.Matrix.Scaling(1, -1, 1)).m,
    };
  return {
    verdicts: await Promise.all(draws.map((draw) => verifyDraw(device, draw, geometry, views[draw.tag]))),
    warnings: listWarnings(draws),
    picks: await comparePicks(device, draws.slice(-1), pixels, isRed),
  };
}
