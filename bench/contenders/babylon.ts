// Babylon.js's ComputeShader with the plain kernel. Babylon makes a device of its own, on the same adapter.
import { StorageBuffer } from '@babylonjs/core/Buffers/storageBuffer.js';
import { ComputeShader } from '@babylonjs/core/Compute/computeShader.js';
import '@babylonjs/core/Engines/WebGPU/Extensions/engine.computeShader.js';
import { WebGPUEngine } from '@babylonjs/core/Engines/webgpuEngine.js';
import { UniformBuffer } from '@babylonjs/core/Materials/uniformBuffer.js';
import { Matrix } from '@babylonjs/core/Maths/math.vector.js';
import { Logger } from '@babylonjs/core/Misc/logger.js';
import computeSource from '../kernels/plain.wgsl?raw';
import type { Runner } from '../race.ts';
import { demandVerified, geometryOf, HEIGHT, MATRIX, WIDTH } from '../scene.ts';

export async function setUp(_: unknown, xyzw: Float32Array): Promise<Runner> {
  Logger.LogLevels = Logger.ErrorLogLevel;
  const engine = new WebGPUEngine(document.createElement('canvas'), {
    setMaximumLimits: true,
    powerPreference: 'high-performance',
  });
  await engine.initAsync();
  const names = ['params', 'positions', 'window', 'codes'];
  const bindingsMapping = Object.fromEntries(names.map((name, binding) => [name, { group: 0, binding }]));
  const shader = new ComputeShader('transform', engine, { computeSource }, { bindingsMapping });

  const params = new UniformBuffer(engine);
  params.addUniform('matrix', 16);
  params.addUniform('size', 2);
  params.updateMatrix('matrix', Matrix.FromArray(MATRIX));
  params.updateFloat2('size', WIDTH, HEIGHT);
  params.update();
  shader.setUniformBuffer('params', params);
  const buffers = [xyzw.byteLength, xyzw.byteLength, xyzw.length].map(
    (size) => new StorageBuffer(engine, size),
  );
  buffers[0].update(xyzw);
  buffers.forEach((buffer, i) => shader.setStorageBuffer(names[i + 1], buffer));

  const workgroups = Math.ceil(xyzw.length / 4 / 64);
  const rows = Math.ceil(workgroups / 65535);
  await shader.dispatchWhenReady(1);
  return {
    async run(repeats) {
      for (let i = 0; i < repeats; i++) {
        shader.dispatch(Math.ceil(workgroups / rows), rows);
        engine.flushFramebuffer();
      }
      await engine._device.queue.onSubmittedWorkDone();
    },
    async check() {
      const result = { window: new Float32Array(xyzw.length), codes: new Uint32Array(xyzw.length / 4) };
      await buffers[1].read(0, undefined, result.window, true);
      await buffers[2].read(0, undefined, result.codes, true);
      demandVerified(geometryOf(xyzw), result);
    },
    dispose: () => engine.dispose(),
  };
}
