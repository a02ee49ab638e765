// Has PlayCanvas draw a red ring with a shadow and post-processing, on a device that it makes itself.
import { record } from 'clipspace/capture';
import * as pc from 'playcanvas';
import {
  comparePicks,
  countDifferences,
  createCanvas,
  findDevice,
  isRed,
  listWarnings,
  nextFrame,
  readPixels,
  SIZE,
  verifyDraw,
  withErrors,
} from './recorded-draws.ts';

/** PlayCanvas builds OpenGL's projections, and applies this to them for WebGPU: z becomes (z + w) / 2. */
const HALVE_DEPTH = new pc.Mat4().set([1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0.5, 0, 0, 0, 0.5, 1]);

async function createEngine() {
  const canvas = createCanvas();
  const graphicsDevice = await pc.createGraphicsDevice(canvas, { deviceTypes: ['webgpu'], antialias: false });
  return { canvas, graphicsDevice, device: findDevice(canvas) };
}

/** Starts the recorder as soon as the device exists, before PlayCanvas has made anything with it. */
async function createRecordedEngine() {
  let recorder;
  const { requestDevice } = GPUAdapter.prototype;
  GPUAdapter.prototype.requestDevice = async function (descriptor) {
    const device = await requestDevice.call(this, descriptor);
    recorder = record(device);
    return device;
  };
  try {
    const engine = await createEngine();
    return { engine, recorder };
  } finally {
    GPUAdapter.prototype.requestDevice = requestDevice;
  }
}

function addEntity(app, component, settings) {
  const entity = new pc.Entity(component, app);
  entity.addComponent(component, settings);
  app.root.addChild(entity);
  return entity;
}

async function createStage({ canvas, graphicsDevice }) {
  const app = new pc.Application(canvas, { graphicsDevice });
  app.setCanvasResolution(pc.RESOLUTION_FIXED, SIZE.width, SIZE.height);

  const torus = new pc.TorusGeometry({ ringRadius: 1.5, tubeRadius: 0.5, segments: 24, sides: 8 });
  const material = new pc.StandardMaterial();
  material.emissive = pc.Color.RED;
  material.update();
  const meshInstances = [new pc.MeshInstance(pc.Mesh.fromGeometry(graphicsDevice, torus), material)];
  const ring = addEntity(app, 'render', { meshInstances, castShadows: true });
  ring.setPosition(-1, 0.5, -1);
  ring.setEulerAngles(50, 0, 20);

  addEntity(app, 'light', { type: 'directional', castShadows: true, shadowResolution: 64 });
  const camera = addEntity(app, 'camera', { fov: 60, clearColor: pc.Color.BLACK });
  camera.setPosition(0, 0, 5);
  // The bloom is too faint to turn the background red.
  const effects = new pc.CameraFrame(app, camera.camera);
  effects.bloom.intensity = 0.01;
  effects.update();

  const render = () => {
    app.update(0);
    app.render();
    return readPixels(canvas);
  };
  for (let frame = 0; frame < 3; frame++) await nextFrame().then(render);
  await nextFrame();
  const geometry = { positions: { data: Float32Array.from(torus.positions), format: 'float32x3' } };
  return { app, ring, camera, geometry, render };
}

function buildView({ ring, camera }) {
  return {
    model: ring.getWorldTransform().data,
    orientation: camera.camera.viewMatrix.data,
    projection: new pc.Mat4().mul2(HALVE_DEPTH, camera.camera.projectionMatrix).data,
    viewport: { ...SIZE, origin: 'top-left' },
  };
}

async function drawUnrecorded() {
  const { app, render } = await createStage(await createEngine());
  const image = render();
  app.destroy();
  return image;
}

/** Starts the recorder only when PlayCanvas hands over its device, and gives the error of `draws`. */
export async function recordLate() {
  const engine = await createEngine();
  const recorder = record(engine.device);
  const { app, render } = await createStage(engine);
  const error = await recorder.draws(render).then(
    () => null,
    ({ code, message }) => ({ code, message }),
  );
  app.destroy();
  return error;
}

export async function recordEarly() {
  const unrecorded = await drawUnrecorded();
  const { engine, recorder } = await createRecordedEngine();
  const { device } = engine;

  const { app, ...report } = await withErrors(device, async () => {
    const stage = await createStage(engine);
    const { app, geometry } = stage;
    // PlayCanvas has no callback for one mesh, but it has these for each layer.
    app.scene.on('prerender:layer', (_camera, layer) => recorder.tag(layer.name));
    app.scene.on('postrender:layer', () => recorder.tag(undefined));

    let image;
    let canvasTexture;
    const all = await recorder.draws(() => {
      image = stage.render();
      canvasTexture = engine.canvas.getContext('webgpu').getCurrentTexture();
    });
    recorder.stop();

    const draws = all.filter(({ tag }) => tag === 'World');
    const verdicts = [];
    for (const draw of draws) verdicts.push(await verifyDraw(device, draw, geometry, buildView(stage)));
    const ringDraws = all.filter(({ count }) => count === geometry.positions.data.length / 3);
    const report = {
      app,
      verdicts,
      ringDraws: ringDraws.map(({ tag, pass }) => ({ tag: tag ?? null, colorCount: pass.colors.length })),
      drawCount: all.length,
      endsOnCanvas: all.at(-1).pass.colors[0] === canvasTexture,
      warnings: listWarnings(all),
      changedBytes: countDifferences(image, unrecorded),
      picks: await comparePicks(device, draws, image, isRed),
      screenPicks: await comparePicks(device, all.slice(-1), image, () => true),
    };

    stage.ring.rotate(20, 0, 0);
    stage.camera.translate(0, 0.5, 0);
    await nextFrame().then(stage.render);
    return { ...report, later: await verifyDraw(device, draws[0], geometry, buildView(stage)) };
  });
  app.destroy();
  return report;
}
