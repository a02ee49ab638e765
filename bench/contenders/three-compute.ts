// Does the standard job with three.js's TSL `compute`, on the shared device.
import { Fn, instancedArray, instanceIndex, select, uint, uniform, vec2, vec4 } from 'three/tsl';
import { Matrix4, type Node, WebGPURenderer } from 'three/webgpu';
import type { SharedGpu } from '../gpu.ts';
import type { Runner } from '../race.ts';
import { checkResult, HEIGHT, MODEL_TO_CLIP, WIDTH, xyzwGeometry } from '../scene.ts';

/** This is the part of `renderer.backend`, which is not public, that finds an attribute's buffer. */
interface ThreeBackend {
  get(attribute: object): { buffer: GPUBuffer };
}

function clipCode(clip: Node<'vec4'>): Node<'uint'> {
  const outsideTests = [
    clip.x.lessThan(clip.w.negate()),
    clip.x.greaterThan(clip.w),
    clip.y.lessThan(clip.w.negate()),
    clip.y.greaterThan(clip.w),
    clip.z.lessThan(0),
    clip.z.greaterThan(clip.w),
    clip.w.lessThanEqual(0),
  ];
  const bits = outsideTests.map((isOutside, bit): Node<'uint'> => uint(isOutside).shiftLeft(uint(bit)));
  return bits.reduce((code, bit) => code.bitOr(bit));
}

function windowPosition(clip: Node<'vec4'>, viewportSize: Node<'vec2'>): Node<'vec4'> {
  const ndc = clip.xyz.div(clip.w).toVar();
  const pixel = ndc.xy.mul(vec2(0.5, -0.5)).add(0.5).mul(viewportSize);
  const isInFront = clip.w.greaterThan(0);
  return select(isInFront, vec4(pixel, ndc.z, clip.w.reciprocal()), vec4(0));
}

export async function setUp({ device }: SharedGpu, xyzw: Float32Array): Promise<Runner> {
  const vertexCount = xyzw.length / 4;
  const renderer = await new WebGPURenderer({ device }).init();
  const positions = instancedArray(xyzw, 'vec4').toReadOnly();
  const window = instancedArray(vertexCount, 'vec4');
  const codes = instancedArray(vertexCount, 'uint');
  const matrix = uniform(new Matrix4().fromArray(MODEL_TO_CLIP));
  const viewportSize = uniform(vec2(WIDTH, HEIGHT));

  const transformVertex = Fn(() => {
    const clip = matrix.mul(positions.element(instanceIndex)).toVar();
    codes.element(instanceIndex).assign(clipCode(clip));
    window.element(instanceIndex).assign(windowPosition(clip, viewportSize));
  });
  const kernel = transformVertex().compute(vertexCount);

  return {
    async run(repeats) {
      for (let i = 0; i < repeats; i++) renderer.compute(kernel);
      await device.queue.onSubmittedWorkDone();
    },
    async check() {
      checkResult(xyzwGeometry(xyzw), {
        window: new Float32Array(await renderer.getArrayBufferAsync(window.value)),
        codes: new Uint32Array(await renderer.getArrayBufferAsync(codes.value)),
      });
    },
    dispose() {
      // three.js frees a storage buffer only with a geometry that holds it.
      const backend = renderer.backend as unknown as ThreeBackend;
      for (const node of [positions, window, codes]) backend.get(node.value).buffer.destroy();
      renderer.dispose();
    },
  };
}
