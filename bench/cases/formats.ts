// The same vertices in each input format, and with instances and normals.
import { type Attribute, type Format, type Geometry, multiply, scaling, translation } from 'clipspace';
import { type Model, copyOffset, repeated } from '../../apps/models/model.ts';
import { resident } from '../contenders/clipspace.ts';
import type { Gpu } from '../gpu.ts';
import type { Contender } from '../race.ts';
import { VIEW } from '../scene.ts';

type Numbers = Float32Array | Float64Array | Uint16Array | Int32Array | Int16Array | Int8Array;

const INSTANCES = 64;
/** Quantised positions span this far each way, and the view's model matrix scales them back. */
const REACH = 4;

function toHalf(value: number): number {
  const exponent = Math.max(Math.floor(Math.log2(Math.abs(value))), -14);
  return (
    (value < 0 ? 0x8000 : 0) + 1024 * (exponent + 14) + Math.round(Math.abs(value) * 2 ** (10 - exponent))
  );
}

export function formatContenders(gpu: Gpu, model: Model, xyzw: Float32Array): Contender[] {
  const count = xyzw.length / 4;
  const attribute = (
    format: Format,
    data: Numbers,
    encode: (value: number, k: number) => number = (value) => value,
  ): Attribute => {
    const width = data.length / count;
    for (let i = 0; i < count; i++)
      for (let k = 0; k < Math.min(width, 4); k++) data[width * i + k] = encode(xyzw[4 * i + k], k);
    return { data, format, stride: width * data.BYTES_PER_ELEMENT };
  };
  const plain = (name: string, size: number, positions: () => Attribute): Contender =>
    resident(gpu, name, () => ({ positions: positions() }), { bytes: size + 20 });
  const quantised = (
    format: Format,
    type: new (length: number) => Numbers,
    most: number,
    size: number,
  ): Contender =>
    resident(
      gpu,
      format,
      () => ({
        positions: attribute(format, new type(Number(format.at(-1)) * count), (value, k) =>
          Math.round((k < 3 ? value / REACH : 1) * most),
        ),
      }),
      {
        bytes: size + 20,
        view: {
          ...VIEW,
          model: multiply(
            VIEW.model!,
            scaling(Array(3).fill(format.includes('norm') ? REACH : REACH / most)),
          ),
        },
      },
    );
  const each = Math.ceil(count / INSTANCES);
  const instanced = (type: Float32ArrayConstructor | Float64ArrayConstructor) => (): Geometry => ({
    positions: { data: repeated(model, each), format: 'float32x3' },
    instances: (type as Float32ArrayConstructor).from(
      Array.from({ length: INSTANCES }, (_, i) => [...translation(copyOffset(i))]).flat(),
    ),
  });
  const withNormals = (): Geometry => {
    const positions = attribute('float32x3', new Float32Array(3 * count));
    return { positions, normals: attribute('float32x3', new Float32Array(3 * count)) };
  };

  return [
    plain('float32x4', 16, () => ({ data: xyzw, format: 'float32x4' })),
    plain('float32x3', 12, () => attribute('float32x3', new Float32Array(3 * count))),
    plain('float32x3, stride 32', 12, () => attribute('float32x3', new Float32Array(8 * count))),
    plain('float32x2', 8, () => attribute('float32x2', new Float32Array(2 * count))),
    plain('float16x4', 8, () => attribute('float16x4', new Uint16Array(4 * count), toHalf)),
    quantised('snorm16x4', Int16Array, 32767, 8),
    quantised('snorm8x4', Int8Array, 127, 4),
    quantised('sint32x3', Int32Array, 2 ** 30, 12),
    plain('float64x3', 24, () => attribute('float64x3', new Float64Array(3 * count))),
    {
      ...resident(gpu, `${INSTANCES} instances`, instanced(Float32Array), { bytes: 12 + 20 }),
      count: each * INSTANCES,
    },
    {
      ...resident(gpu, `${INSTANCES} f64 instances`, instanced(Float64Array), { bytes: 12 + 20 }),
      count: each * INSTANCES,
    },
    resident(gpu, 'with normals', withNormals, { outputs: ['window', 'codes', 'normals'], bytes: 24 + 36 }),
  ];
}
