// Checks a shader of your own against clipspace's reference. The shader runs in headless Chrome.
import { composite, lookAt, perspective, verify } from 'clipspace';
import { expect, onTestFinished, test } from 'vitest';
import { launchBrowser } from '../../scripts/lib/browser.ts'; // puppeteer.launch, with the flags for WebGPU
import { serve } from '../../scripts/lib/server.ts'; // An empty page on 127.0.0.1, where navigator.gpu exists
import code from './project.wgsl?raw';

/** In the page: binds the arrays in order, runs a thread for each vertex, and returns the last array. */
async function runShader(code: string, arrays: number[][]): Promise<number[]> {
  const device = await (await navigator.gpu.requestAdapter())!.requestDevice();
  const buffers = arrays.map((array) => {
    const buffer = device.createBuffer({
      size: 4 * array.length,
      usage: GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_SRC | GPUBufferUsage.COPY_DST,
    });
    device.queue.writeBuffer(buffer, 0, new Float32Array(array));
    return buffer;
  });
  const output = buffers.at(-1)!;
  const copy = device.createBuffer({
    size: output.size,
    usage: GPUBufferUsage.MAP_READ | GPUBufferUsage.COPY_DST,
  });
  const pipeline = device.createComputePipeline({
    layout: 'auto',
    compute: { module: device.createShaderModule({ code }) },
  });
  const entries = buffers.map((buffer, binding) => ({ binding, resource: { buffer } }));

  const encoder = device.createCommandEncoder();
  const pass = encoder.beginComputePass();
  pass.setPipeline(pipeline);
  pass.setBindGroup(0, device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }));
  pass.dispatchWorkgroups(output.size / 16 / 64);
  pass.end();
  encoder.copyBufferToBuffer(output, 0, copy, 0, copy.size);
  device.queue.submit([encoder.finish()]);
  await copy.mapAsync(GPUMapMode.READ);
  return [...new Float32Array(copy.getMappedRange())];
}

test('my shader puts every vertex where the reference does', async () => {
  const data = Float32Array.from({ length: 4 * 6400 }, (_, i) => (i % 4 === 3 ? 1 : 12 * Math.sin(i * i)));
  const view = {
    orientation: lookAt([0, 2, 8], [0, 0, 0], [0, 1, 0]),
    projection: perspective({ fovY: 1, aspect: 16 / 9, near: 0.1, far: 100 }),
    viewport: { width: 1920, height: 1080 },
  };

  const [browser, server] = [await launchBrowser(), await serve({})];
  onTestFinished(() => browser.close().finally(server.close));
  const page = await browser.newPage();
  await page.goto(server.url);
  const window = await page.evaluate(runShader, code, [[...composite(view)], [...data], [...data].fill(0)]);

  const verdict = verify({ positions: { data, format: 'float32x4' } }, view, { window });
  expect(verdict).toMatchObject({ mismatches: [], checked: 6400 });
});
