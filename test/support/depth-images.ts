// Has three.js draw a wall, and hides labels behind it by the depths that it left.
import { createEngine } from 'clipspace';
import { viewOf } from 'clipspace/three';
import { ShaderMaterial, WebGLRenderer, WebGLRenderTarget } from 'three';
import { pass } from 'three/tsl';
import * as THREE from 'three/webgpu';

const [width, height, pixelRatio] = [160, 120, 2];

/** A wall that leans, up and to the left. The labels are a grid behind it, and a smaller one on it. */
function stage(material) {
  const camera = new THREE.PerspectiveCamera(60, width / height, 0.1, 100).translateZ(5);
  const wall = new THREE.Mesh(new THREE.PlaneGeometry(3, 2).rotateY(0.6).translate(-1, 1, 0), material);
  const labels = [
    new THREE.PlaneGeometry(9, 7, 9, 9).translate(0, 0, -3),
    new THREE.PlaneGeometry(2.5, 1.5, 4, 4).rotateY(0.6).translate(-1, 1, 0),
  ];
  const data = Float32Array.from(labels.flatMap(({ attributes }) => [...attributes.position.array]));
  const wanted = [...Array(data.length / 3).keys()].filter((i) => {
    const sight = new THREE.Vector3().fromArray(data, 3 * i).sub(camera.position);
    const [hit] = new THREE.Raycaster(camera.position, sight.clone().normalize()).intersectObject(wall);
    return !(hit?.distance < sight.length() - 0.01);
  });
  return {
    camera,
    scene: new THREE.Scene().add(wall),
    labels: { positions: { data, format: 'float32x3' } },
    wanted,
  };
}

/** What is selected with each of some occluders. */
async function selections(device, { camera, scene, labels, wanted }, occluders) {
  const engine = await createEngine({ device });
  const job = await engine.prepare(labels, { outputs: ['selected'] });
  const view = viewOf(camera, scene, { width, height });
  const size = { width: pixelRatio * width, height: pixelRatio * height };
  const results = await Promise.all(
    occluders.map((given) => job.run({ ...view, occluder: { ...size, ...given } })),
  );
  engine.destroy();
  return { wanted, got: results.map(({ selected }) => [...selected]) };
}

export async function fromWebGpu(samples) {
  const renderer = await new THREE.WebGPURenderer().init();
  renderer.setDrawingBufferSize(width, height, pixelRatio);
  const staged = stage(new THREE.MeshBasicMaterial());
  const scenePass = pass(staged.scene, staged.camera, { samples });
  new THREE.RenderPipeline(renderer, scenePass).render();
  const data = renderer.backend.get(scenePass.getTexture('depth')).texture;
  const found = await selections(renderer.backend.device, staged, [{ data, pixelRatio }, { data }]);
  return { ...found, samples: data.sampleCount };
}

export function fromWebGl(encoding) {
  const renderer = new WebGLRenderer();
  const target = new WebGLRenderTarget(pixelRatio * width, pixelRatio * height, { type: THREE.FloatType });
  const fragmentShader = `void main() { gl_FragColor = vec4(gl_FragCoord.z, 1.0 / gl_FragCoord.w, 0, 1); }`;
  const staged = stage(new ShaderMaterial({ fragmentShader }));
  renderer.setRenderTarget(target);
  renderer.setClearColor(0xff0000);
  renderer.render(staged.scene, staged.camera);
  const pixels = new Float32Array(4 * target.width * target.height);
  renderer.readRenderTargetPixels(target, 0, 0, target.width, target.height, pixels);
  const image = {
    data: pixels.filter((_, i) => i % 4 === (encoding === 'window' ? 0 : 1)),
    pixelRatio,
    encoding,
  };
  return selections(undefined, staged, [{ ...image, flipY: true }, image]);
}
