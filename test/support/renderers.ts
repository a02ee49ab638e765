// Has three.js and Babylon.js draw, and captures each draw again from what they told WebGPU.
import * as B from '@babylonjs/core';
import { capture } from 'clipspace/capture';
import * as THREE from 'three/webgpu';

export { againstPixels, withAnEngine } from './drawn-scenes.ts';
export { fromWebGl, fromWebGpu } from './depth-images.ts';

/** Follows real calls, and keeps each draw as the arguments of a capture. */
const draws = [];
const made = new WeakMap();
const follow = (type, method, note) => {
  const original = type.prototype[method];
  type.prototype[method] = function (...args) {
    const result = original.apply(this, args);
    note(this, args, result);
    return result;
  };
};
for (const method of ['createShaderModule', 'createRenderPipeline', 'createBindGroup'])
  follow(GPUDevice, method, (_, [given], result) =>
    made.set(result, {
      ...given,
      vertex: { ...given.vertex },
      entries: given.entries?.map(({ binding, resource }) => ({
        binding,
        resource: resource.buffer ? { ...resource } : resource,
      })),
    }),
  );
const stateOf = (pass) => (pass.state ??= { groups: [], buffers: [] });
for (const type of [GPURenderPassEncoder, GPURenderBundleEncoder]) {
  follow(type, 'setPipeline', (pass, [pipeline]) => (stateOf(pass).vertex = made.get(pipeline)?.vertex));
  follow(type, 'setBindGroup', (pass, [index, group]) => (stateOf(pass).groups[index] = made.get(group)));
  follow(type, 'setVertexBuffer', (pass, [slot, buffer]) => (stateOf(pass).buffers[slot] = buffer));
  for (const method of ['drawIndexed', 'drawIndexedIndirect'])
    follow(type, method, ({ state: { vertex, groups, buffers } }) => {
      const { code } = made.get(vertex.module);
      const declared = [...code.matchAll(/((?:@\w+\(\s*\d+\s*\)\s*){2})var(?:<.*?>)?\s*(\w+)/g)];
      const bindings = declared.map(([, place, name]) => {
        const [group, binding] = ['group', 'binding'].map((key) => Number(place.split(key)[1].match(/\d+/)));
        return [name, groups[group]?.entries.find((entry) => entry.binding === binding)?.resource];
      });
      draws.push({
        code,
        entryPoint: vertex.entryPoint,
        bindings: Object.fromEntries(bindings),
        buffers: vertex.buffers.map((layout, slot) => ({ layout, data: buffers[slot] })),
      });
    });
}

const compared = async (device, wanted, instanceCount) => ({
  got: [
    ...(await capture(device, { ...draws.at(-1), count: wanted.length / instanceCount, instanceCount })).clip,
  ],
  wanted: wanted.flat(),
});
const perVertex = (count, values) => Array.from({ length: count }, (_, i) => values((i % 5) / 4)).flat();

export async function three(kind) {
  const renderer = await new THREE.WebGPURenderer().init();
  const [geometry, material] = [new THREE.TorusGeometry(), new THREE.MeshStandardMaterial()];
  const { count } = geometry.attributes.position;
  const places =
    kind === 'instanced'
      ? [-2, 0, 3].map((x) => new THREE.Matrix4().makeRotationX(x).setPosition(x, 0, 0))
      : [new THREE.Matrix4()];
  const mesh = new THREE[{ plain: 'Mesh', instanced: 'InstancedMesh', skinned: 'SkinnedMesh' }[kind]](
    geometry,
    material,
    3,
  );
  places.forEach((place, i) => mesh.setMatrixAt?.(i, place));
  if (kind === 'skinned') {
    geometry.setAttribute(
      'skinIndex',
      new THREE.Uint16BufferAttribute(
        perVertex(count, () => [0, 1, 0, 0]),
        4,
      ),
    );
    geometry.setAttribute(
      'skinWeight',
      new THREE.Float32BufferAttribute(
        perVertex(count, (t) => [t, 1 - t, 0, 0]),
        4,
      ),
    );
    const bones = [new THREE.Bone(), new THREE.Bone()];
    mesh.add(...bones).bind(new THREE.Skeleton(bones));
    bones[1].rotation.set(0.5, 1, 0);
  }
  mesh.position.set(1, 0, -2);
  const camera = new THREE.PerspectiveCamera(60, 2, 0.1, 100).translateZ(6).rotateY(0.2);
  renderer.setRenderTarget(new THREE.RenderTarget(64, 32));
  renderer.render(new THREE.Scene().add(mesh, new THREE.DirectionalLight()), camera);
  const wanted = places.flatMap((place) =>
    Array.from({ length: count }, (_, i) =>
      [place, mesh.matrixWorld, camera.matrixWorldInverse, camera.projectionMatrix]
        .reduce(
          (v, m) => v.applyMatrix4(m),
          new THREE.Vector4(...mesh.getVertexPosition(i, new THREE.Vector3()), 1),
        )
        .toArray(),
    ),
  );
  return compared(renderer.backend.device, wanted, places.length);
}

export async function babylon(kind) {
  const engine = new B.WebGPUEngine(document.createElement('canvas'), { antialias: false });
  await engine.initAsync();
  const scene = new B.Scene(engine);
  new B.FreeCamera('camera', new B.Vector3(1, 0.5, -6), scene);
  new B.HemisphericLight('light', B.Vector3.Up(), scene);
  const mesh = B.CreateTorus('torus', {}, scene);
  mesh.material = new B.StandardMaterial('grey', scene);
  mesh.position.set(1, 0, 2);
  const count = mesh.getTotalVertices();
  const places =
    kind === 'instanced'
      ? [-2, 0, 3].map((x) => B.Matrix.RotationX(x).setTranslationFromFloats(x, 0, 0))
      : [B.Matrix.Identity()];
  if (kind === 'instanced') mesh.thinInstanceAdd(places);
  if (kind === 'skinned') {
    mesh.setVerticesData(
      'matricesIndices',
      perVertex(count, () => [0, 1, 0, 0]),
    );
    mesh.setVerticesData(
      'matricesWeights',
      perVertex(count, (t) => [t, 1 - t, 0, 0]),
    );
    mesh.skeleton = new B.Skeleton('bones', 'bones', scene);
    ['a', 'b'].map((name) => new B.Bone(name, mesh.skeleton))[1].setRotation(new B.Vector3(0.5, 1, 0));
  }
  await scene.whenReadyAsync();
  engine.beginFrame();
  scene.render();
  engine.endFrame();
  const posed = mesh.getPositionData(true);
  const wanted = places.flatMap((place) => {
    const matrix = place.multiply(mesh.getWorldMatrix()).multiply(scene.getTransformMatrix());
    return Array.from({ length: count }, (_, i) =>
      B.Vector4.TransformCoordinates(B.Vector3.FromArray(posed, 3 * i), matrix).asArray(),
    );
  });
  return compared(engine._device, wanted, places.length);
}
