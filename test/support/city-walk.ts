// Runs in a page. It draws one walk through the example's city twice, with occlusion culling and without.
import { createEngine } from 'clipspace';
import { findStreetCamera } from '../../examples/city/cameras.ts';
import { buildCity } from '../../examples/city/city.ts';
import { createRenderer } from '../../examples/city/renderer.ts';

const WIDTH = 640;
const HEIGHT = 361;
const FORMATS = { colorFormat: 'rgba8unorm', depthFormat: 'depth32float' } as const;

async function readTexels(device, texture) {
  const buffer = device.createBuffer({
    size: 4 * WIDTH * HEIGHT,
    usage: GPUBufferUsage.COPY_DST | GPUBufferUsage.MAP_READ,
  });
  const encoder = device.createCommandEncoder();
  encoder.copyTextureToBuffer({ texture }, { buffer, bytesPerRow: 4 * WIDTH }, [WIDTH, HEIGHT]);
  device.queue.submit([encoder.finish()]);
  await buffer.mapAsync(GPUMapMode.READ);
  return buffer.getMappedRange();
}

/** Gives each frame's colours and depths, and how many towers it drew. */
async function drawWalk(engine, distances, switches) {
  const { device } = engine;
  const renderer = await createRenderer(engine, buildCity(), FORMATS);
  const usage =
    GPUTextureUsage.RENDER_ATTACHMENT | GPUTextureUsage.TEXTURE_BINDING | GPUTextureUsage.COPY_SRC;
  const color = device.createTexture({ size: [WIDTH, HEIGHT], format: FORMATS.colorFormat, usage });
  const depth = device.createTexture({ size: [WIDTH, HEIGHT], format: FORMATS.depthFormat, usage });

  const frames = [];
  for (const distance of distances) {
    const encoder = device.createCommandEncoder();
    const batches = renderer.encodeFrame(encoder, { color, depth }, findStreetCamera(distance), switches);
    device.queue.submit([encoder.finish()]);
    const results = await Promise.all(batches.map(({ level }) => renderer.jobs[level].read()));
    frames.push({
      colors: new Uint32Array(await readTexels(device, color)),
      depths: new Float32Array(await readTexels(device, depth)),
      towers: results.reduce((sum, { visibleInstances }) => sum + visibleInstances.length, 0),
    });
  }
  renderer.destroy();
  return frames;
}

/**
 * SwiftShader sometimes gives a pixel of an edge-on face a depth of 0, so that a hidden tower shows through walls. No
 * tower comes near the near plane, so such a pixel of the whole picture is wrong, and is not compared.
 */
function countDifferences(culled, whole) {
  const wrongPixels = whole.depths.filter((depth) => depth === 0).length;
  if (wrongPixels > 100)
    throw new Error(`${wrongPixels} pixels have a depth of 0, which is too many to be slivers.`);
  return culled.colors.filter((color, i) => color !== whole.colors[i] && whole.depths[i] > 0).length;
}

/** For each distance along the walk, counts the pixels that differ, and the towers drawn each way. */
export async function compareWalks(distances, levels) {
  const adapter = await navigator.gpu.requestAdapter({ featureLevel: 'compatibility' });
  const engine = await createEngine({ device: await adapter.requestDevice() });
  const culled = await drawWalk(engine, distances, { frustum: true, occlusion: true, levels });
  const whole = await drawWalk(engine, distances, { frustum: true, occlusion: false, levels });
  return {
    differences: culled.map((frame, i) => countDifferences(frame, whole[i])),
    kept: culled.map(({ towers }) => towers),
    inView: whole.map(({ towers }) => towers),
  };
}
