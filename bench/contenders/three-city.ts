// Draws the city with three.js, in each of the ways that it has to cull. Its towers are only coloured by their normals,
// and it draws no sky or ground, so it has less shading to do than the example has.
import { InstancedMesh2 } from '@three.ez/instanced-mesh';
import { WebGLRenderer } from 'three';
import { MeshletDrawingPipeline } from 'three/addons/pipelines/MeshletDrawingPipeline.js';
import {
  BatchedMesh,
  BufferAttribute,
  BufferGeometry,
  BundleGroup,
  InstancedMesh,
  MathUtils,
  Matrix4,
  MeshNormalMaterial,
  PerspectiveCamera,
  RenderTarget,
  Scene,
  Vector3,
  WebGPURenderer,
} from 'three/webgpu';
import type { Camera } from '../../examples/city/cameras.ts';
import { LEVEL_SIZES } from '../../examples/city/renderer.ts';
import { buildTower } from '../../examples/city/tower.ts';
import type { SharedGpu } from '../gpu.ts';
import { type Runner, Unavailable, yieldToPage } from '../race.ts';
import { checkCoverage, createWalker, FRAME_HEIGHT, FRAME_PIXELS, FRAME_WIDTH, type Walk } from '../walk.ts';

/** The meshlet pipeline reads its counters back within this many frames, and sizes its buffers by them. */
const MAX_SETTLING_FRAMES = 8;

function buildGeometry(level: number): BufferGeometry {
  const { positions, normals, indices } = buildTower(level);
  return new BufferGeometry()
    .setAttribute('position', new BufferAttribute(positions, 3))
    .setAttribute('normal', new BufferAttribute(normals, 3))
    .setIndex(new BufferAttribute(indices, 1));
}

function listMatrices({ city }: Walk): Matrix4[] {
  return Array.from({ length: city.length / 16 }, (_, tower) => new Matrix4().fromArray(city, 16 * tower));
}

/** three.js chooses a level by distance. Each begins where a tower of the mean height shrinks into its range of sizes. */
function findLevelDistances(walk: Walk): number[] {
  const heights = listMatrices(walk).map((matrix) => new Vector3().setFromMatrixScale(matrix).y);
  const meanHeight = heights.reduce((sum, height) => sum + height, 0) / heights.length;
  const focalLength = FRAME_HEIGHT / 2 / Math.tan(walk.cameras[0].fovY / 2);
  return LEVEL_SIZES.map(([, mostSize]) => (focalLength * meanHeight) / mostSize);
}

function aim(camera: PerspectiveCamera, { eye, target, up, fovY, near, far }: Camera): PerspectiveCamera {
  Object.assign(camera, { fov: MathUtils.radToDeg(fovY), aspect: FRAME_WIDTH / FRAME_HEIGHT, near, far });
  camera.position.set(...eye);
  camera.up.set(...up);
  camera.lookAt(...target);
  camera.updateProjectionMatrix();
  return camera;
}

/** Finds which pixels were drawn, from their alpha. `sourceRow` gives where a row from the top is in `rgba`. */
function findCoverage(rgba: ArrayLike<number>, sourceRow: (row: number) => number): Uint8Array {
  return Uint8Array.from({ length: FRAME_PIXELS }, (_, pixel) => {
    const source = FRAME_WIDTH * sourceRow(Math.floor(pixel / FRAME_WIDTH)) + (pixel % FRAME_WIDTH);
    return rgba[4 * source + 3] > 0 ? 1 : 0;
  });
}

async function createWebGpuRenderer({ device }: SharedGpu): Promise<WebGPURenderer> {
  const renderer = await new WebGPURenderer({ device }).init();
  renderer.setClearColor(0, 0);
  // With a target of its own, three.js needs no last pass to convert colours.
  renderer.setRenderTarget(new RenderTarget(FRAME_WIDTH, FRAME_HEIGHT));
  return renderer;
}

function createWebGpuRunner(
  { device }: SharedGpu,
  walk: Walk,
  renderer: WebGPURenderer,
  render: (camera: PerspectiveCamera) => void,
): Runner {
  const target = renderer.getRenderTarget()!;
  const camera = new PerspectiveCamera();
  return {
    run: createWalker(walk, async (frames, nextCamera) => {
      for (let i = 0; i < frames; i++) render(aim(camera, nextCamera()));
      await device.queue.onSubmittedWorkDone();
    }),
    async check() {
      const rgba = await renderer.readRenderTargetPixelsAsync(target, 0, 0, FRAME_WIDTH, FRAME_HEIGHT);
      const coverage = findCoverage(rgba, (row) => row);
      checkCoverage(coverage, walk.references.full!);
    },
    dispose() {
      target.dispose();
      renderer.dispose();
    },
  };
}

function buildInstancedMesh({ city }: Walk): InstancedMesh {
  const mesh = new InstancedMesh(buildGeometry(0), new MeshNormalMaterial(), city.length / 16);
  mesh.instanceMatrix.set(city);
  return mesh;
}

/** An `InstancedMesh` is culled only as a whole, so it draws every tower. */
export async function drawInstanced(gpu: SharedGpu, walk: Walk): Promise<Runner> {
  const renderer = await createWebGpuRenderer(gpu);
  const scene = new Scene().add(buildInstancedMesh(walk));
  return createWebGpuRunner(gpu, walk, renderer, (camera) => renderer.render(scene, camera));
}

/** A `BatchedMesh` culls each tower to the frustum and sorts them, on the CPU. Its user chooses the levels. */
export async function drawBatched(gpu: SharedGpu, walk: Walk): Promise<Runner> {
  const matrices = listMatrices(walk);
  const geometries = LEVEL_SIZES.map((_, level) => buildGeometry(level));
  const vertexCount = geometries.reduce((sum, geometry) => sum + geometry.attributes.position.count, 0);
  const indexCount = geometries.reduce((sum, geometry) => sum + geometry.index!.count, 0);
  const mesh = new BatchedMesh(matrices.length, vertexCount, indexCount, new MeshNormalMaterial());
  const geometryIds = geometries.map((geometry) => mesh.addGeometry(geometry));
  for (const matrix of matrices) mesh.setMatrixAt(mesh.addInstance(geometryIds[0]), matrix);

  const places = matrices.map((matrix) => new Vector3().setFromMatrixPosition(matrix));
  const levelDistances = findLevelDistances(walk);
  const renderer = await createWebGpuRenderer(gpu);
  const scene = new Scene().add(mesh);
  return createWebGpuRunner(gpu, walk, renderer, (camera) => {
    for (const [tower, place] of places.entries()) {
      const distance = place.distanceTo(camera.position);
      const level = levelDistances.findLastIndex((start) => distance >= start);
      mesh.setGeometryIdAt(tower, geometryIds[level]);
    }
    renderer.render(scene, camera);
  });
}

/** The meshlet pipeline makes levels of its own, and culls to the frustum and by a depth pyramid, on the GPU. */
export async function drawMeshlets(gpu: SharedGpu, walk: Walk): Promise<Runner> {
  const renderer = await createWebGpuRenderer(gpu);
  const pipeline = new MeshletDrawingPipeline();
  renderer.drawingPipeline = pipeline;
  const scene = new Scene().add(new BundleGroup().add(buildInstancedMesh(walk)));
  const lastCamera = aim(new PerspectiveCamera(), walk.cameras.at(-1)!);
  await renderer.compileAsync(scene, lastCamera);

  // What the pipeline cannot take is drawn in the ordinary way, so its counters must show that it has the towers.
  for (let frame = 0; pipeline.info.clusters === 0; frame++) {
    if (frame === MAX_SETTLING_FRAMES) throw new Error('It drew no meshlets.');
    renderer.render(scene, lastCamera);
    await gpu.device.queue.onSubmittedWorkDone();
    await yieldToPage();
  }
  return createWebGpuRunner(gpu, walk, renderer, (camera) => renderer.render(scene, camera));
}

/** An `InstancedMesh2` culls to the frustum with a tree, and chooses levels, on the CPU. It runs only on WebGL. */
export function drawInstancedMesh2(walk: Walk): Runner {
  const canvas = new OffscreenCanvas(FRAME_WIDTH, FRAME_HEIGHT);
  const gl = canvas.getContext('webgl2', { antialias: false, powerPreference: 'high-performance' });
  if (!gl) throw new Unavailable('there is no WebGL 2');
  const renderer = new WebGLRenderer({ canvas, context: gl });
  renderer.setClearColor(0, 0);

  const matrices = listMatrices(walk);
  const mesh = new InstancedMesh2(buildGeometry(0), new MeshNormalMaterial(), {
    capacity: matrices.length,
    renderer,
  });
  for (const [level, distance] of findLevelDistances(walk).entries()) {
    if (level > 0) mesh.addLOD(buildGeometry(level), new MeshNormalMaterial(), distance);
  }
  mesh.addInstances(matrices.length, (instance, tower) =>
    matrices[tower].decompose(instance.position, instance.quaternion, instance.scale),
  );
  mesh.computeBVH();
  mesh.sortObjects = true;

  const scene = new Scene().add(mesh);
  const camera = new PerspectiveCamera();
  const rgba = new Uint8Array(4 * FRAME_PIXELS);
  return {
    run: createWalker(walk, (frames, nextCamera) => {
      for (let i = 0; i < frames; i++) renderer.render(scene, aim(camera, nextCamera()));
      // gl.finish does not wait in a browser. Reading one pixel does.
      gl.readPixels(0, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, rgba);
    }),
    check() {
      gl.readPixels(0, 0, FRAME_WIDTH, FRAME_HEIGHT, gl.RGBA, gl.UNSIGNED_BYTE, rgba);
      const coverage = findCoverage(rgba, (row) => FRAME_HEIGHT - 1 - row);
      checkCoverage(coverage, walk.references.full!);
    },
    dispose() {
      renderer.dispose();
      renderer.forceContextLoss();
    },
  };
}
