// Runs plain.wgsl through Babylon.js's ComputeShader. Babylon.js makes a separate device, on the same adapter.
import { StorageBuffer } from '@babylonjs/core/Buffers/storageBuffer.js';
import { ComputeShader } from '@babylonjs/core/Compute/computeShader.js';
import '@babylonjs/core/Engines/WebGPU/Extensions/engine.computeShader.js';
import { WebGPUEngine } from '@babylonjs/core/Engines/webgpuEngine.js';
import { UniformBuffer } from '@babylonjs/core/Materials/uniformBuffer.js';
import { Matrix } from '@babylonjs/core/Maths/math.vector.js';
import { Logger } from '@babylonjs/core/Misc/logger.js';
import { workgroupGrid } from '../gpu.ts';
import computeSource from '../kernels/plain.wgsl?raw';
import type { Runner } from '../race.ts';
import {
  allocateResult,
  checkResult,
  CODE_BYTES,
  HEIGHT,
  MODEL_TO_CLIP,
  WIDTH,
  WINDOW_BYTES,
  xyzwGeometry,
} from '../scene.ts';
import { PLAIN_WORKGROUP_SIZE } from './plain-job.ts';

const bindingsMapping = {
  params: { group: 0, binding: 0 },
  positions: { group: 0, binding: 1 },
  window: { group: 0, binding: 2 },
  codes: { group: 0, binding: 3 },
};

function createParams(engine: WebGPUEngine): UniformBuffer {
  const params = new UniformBuffer(engine);
  params.addUniform('matrix', 16);
  params.addUniform('size', 2);
  params.updateMatrix('matrix', Matrix.FromArray(MODEL_TO_CLIP));
  params.updateFloat2('size', WIDTH, HEIGHT);
  params.update();
  return params;
}

export async function setUp(xyzw: Float32Array): Promise<Runner> {
  const vertexCount = xyzw.length / 4;
  Logger.LogLevels = Logger.ErrorLogLevel;
  const engine = new WebGPUEngine(document.createElement('canvas'), {
    setMaximumLimits: true,
    powerPreference: 'high-performance',
  });
  await engine.initAsync();

  const shader = new ComputeShader('transform', engine, { computeSource }, { bindingsMapping });
  shader.setUniformBuffer('params', createParams(engine));
  const positions = new StorageBuffer(engine, xyzw.byteLength);
  const window = new StorageBuffer(engine, WINDOW_BYTES * vertexCount);
  const codes = new StorageBuffer(engine, CODE_BYTES * vertexCount);
  positions.update(xyzw);
  shader.setStorageBuffer('positions', positions);
  shader.setStorageBuffer('window', window);
  shader.setStorageBuffer('codes', codes);
  await shader.dispatchWhenReady(1);

  const { columns, rows } = workgroupGrid(Math.ceil(vertexCount / PLAIN_WORKGROUP_SIZE));
  return {
    async run(repeats) {
      for (let i = 0; i < repeats; i++) {
        shader.dispatch(columns, rows);
        engine.flushFramebuffer();
      }
      await engine._device.queue.onSubmittedWorkDone();
    },
    async check() {
      const result = allocateResult(vertexCount);
      // Without this, a read waits for the end of a frame, and no frame is ever drawn.
      const noDelay = true;
      await window.read(0, undefined, result.window, noDelay);
      await codes.read(0, undefined, result.codes, noDelay);
      checkResult(xyzwGeometry(xyzw), result);
    },
    dispose: () => engine.dispose(),
  };
}
