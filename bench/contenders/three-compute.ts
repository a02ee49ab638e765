// three.js's TSL `compute`, on the shared device.
import { Fn, instancedArray, instanceIndex, select, uint, uniform, vec2, vec4 } from 'three/tsl';
import { Matrix4, type Node, WebGPURenderer } from 'three/webgpu';
import type { Gpu } from '../gpu.ts';
import type { Runner } from '../race.ts';
import { demandVerified, geometryOf, HEIGHT, MATRIX, WIDTH } from '../scene.ts';

export async function setUp({ device }: Gpu, xyzw: Float32Array): Promise<Runner> {
  const count = xyzw.length / 4;
  const renderer = await new WebGPURenderer({ device }).init();
  const [positions, window, codes] = [
    instancedArray(xyzw, 'vec4').toReadOnly(),
    instancedArray(count, 'vec4'),
    instancedArray(count, 'uint'),
  ];
  const [matrix, size] = [uniform(new Matrix4().fromArray(MATRIX)), uniform(vec2(WIDTH, HEIGHT))];

  const kernel = Fn(() => {
    const c = matrix.mul(positions.element(instanceIndex)).toVar();
    const outside = [
      c.x.lessThan(c.w.negate()),
      c.x.greaterThan(c.w),
      c.y.lessThan(c.w.negate()),
      c.y.greaterThan(c.w),
      c.z.lessThan(0),
      c.z.greaterThan(c.w),
      c.w.lessThanEqual(0),
    ];
    codes
      .element(instanceIndex)
      .assign(
        outside.map((is, bit): Node<'uint'> => uint(is).shiftLeft(uint(bit))).reduce((a, b) => a.bitOr(b)),
      );
    const n = c.xyz.div(c.w).toVar();
    window
      .element(instanceIndex)
      .assign(
        select(
          c.w.greaterThan(0),
          vec4(n.xy.mul(vec2(0.5, -0.5)).add(0.5).mul(size), n.z, c.w.reciprocal()),
          vec4(0),
        ),
      );
  })().compute(count);

  return {
    async run(repeats) {
      for (let i = 0; i < repeats; i++) renderer.compute(kernel);
      await device.queue.onSubmittedWorkDone();
    },
    async check() {
      const [floats, words] = [
        await renderer.getArrayBufferAsync(window.value),
        await renderer.getArrayBufferAsync(codes.value),
      ];
      demandVerified(geometryOf(xyzw), { window: new Float32Array(floats), codes: new Uint32Array(words) });
    },
    dispose() {
      // three.js frees a storage buffer only with a geometry that holds it.
      for (const { value } of [positions, window, codes])
        (renderer.backend as unknown as { get(of: object): { buffer: GPUBuffer } })
          .get(value)
          .buffer.destroy();
      renderer.dispose();
    },
  };
}
