// Feeds blocks of vertices to the WebAssembly kernel, and copies its outputs out.
import { bytesOf, type Column, endOf, slice } from '../geometry/column.ts';
import { arrayOf, decoder } from '../geometry/decode.ts';
import { instanceCount, type Mesh } from '../geometry/mesh.ts';
import { type Outputs, PER_VERTEX, type VertexOutput } from '../geometry/outputs.ts';
import base64 from './assembly/kernel.ts?wasm';
import type { Cursor } from './cursor.ts';

type Constant =
  VertexOutput | 'BLOCK' | 'MAX_STRIDE' | 'input' | 'matrix' | 'planes' | 'low' | 'high' | 'scale' | 'offset';

export interface Simd {
  /** The kernel's exported constants: sizes, and the byte addresses of its arrays. */
  constants: Record<Constant, number>;
  memory: ArrayBuffer;
  vertices(...args: (number | boolean)[]): void;
  turnNormals(count: number, stride: number): void;
}

let loaded: Simd | null | undefined;

/** The kernel, compiled on first use; null where WebAssembly or its SIMD is missing or forbidden. */
export function loadSimd(): Simd | null {
  if (loaded !== undefined) return loaded;
  try {
    const module = new WebAssembly.Module(Uint8Array.from(atob(base64), (c) => c.charCodeAt(0)));
    const { memory, vertices, turnNormals, ...globals } = new WebAssembly.Instance(module).exports;
    const constants = Object.fromEntries(
      Object.entries(globals).map(([name, value]) => [name, Number(value)]),
    );
    loaded = { constants, memory: (memory as WebAssembly.Memory).buffer, vertices, turnNormals } as Simd;
  } catch {
    loaded = null;
  }
  return loaded;
}

interface Feed {
  stride: number;
  components: number;
  load(first: number, count: number): void;
}

/** f32 data is copied in as it lies. Any other format is decoded to xyzw on the way. */
function feedOf({ constants, memory }: Simd, column: Column): Feed {
  const { kind, bytes, stride, components } = column;
  if (kind !== 'float' || bytes !== 4 || components < 2 || stride > constants.MAX_STRIDE) {
    const [decode, input] = [decoder(column), new Float32Array(memory, constants.input)];
    return { stride: 16, components: 4, load: (first, count) => decode(first, count, input) };
  }
  const [data, input] = [arrayOf(column), new Uint8Array(memory, constants.input)];
  const load = (first: number, count: number): void => {
    const block = slice(column, first, count);
    input.set(bytesOf(data, block.offset, endOf(block)));
  };
  return { stride, components, load };
}

/** Fills the per-vertex arrays of `result`. The cursor supplies each instance's matrices, in f64. */
export function transformBlocks(simd: Simd, mesh: Mesh, cursor: Cursor, result: Partial<Outputs>): void {
  const { constants, memory } = simd;
  const { stages } = cursor;
  const floats = new Float32Array(memory);
  const words = new Uint32Array(memory);
  const put = (name: Constant, values: ArrayLike<number>, at: number = 0): void =>
    floats.set(values, constants[name] / 4 + at);
  for (const name of ['low', 'high', 'scale', 'offset'] as const) put(name, stages[name]);

  /** Runs a kernel over every block of a column, for the current instance. */
  const sweep = (feed: Feed, outputs: VertexOutput[], run: (count: number) => void): void => {
    const total = mesh.positions.count;
    for (let first = 0; first < total; first += constants.BLOCK) {
      const count = Math.min(constants.BLOCK, total - first);
      feed.load(first, count);
      run(count);
      for (const output of outputs) {
        const [from, width] = [constants[output] / 4, PER_VERTEX[output]];
        const block = (output === 'codes' ? words : floats).subarray(from, from + count * width);
        result[output]?.set(block, (cursor.instance * total + first) * width);
      }
    }
  };

  const placed = (['clip', 'codes', 'ndc', 'window'] as const).filter((output) => result[output]);
  const positions = feedOf(simd, mesh.positions);
  const normals = result.normals && mesh.normals && feedOf(simd, mesh.normals);
  const { stride, components } = positions;
  const { lowZBit, highZBit, planes } = stages;
  for (let instance = 0; instance < instanceCount(mesh); instance++) {
    cursor.enter(instance);
    if (placed.length > 0) {
      put('matrix', cursor.composite);
      cursor.planes.forEach((plane, k) => put('planes', plane, 4 * k));
      sweep(positions, placed, (count) =>
        simd.vertices(
          count,
          stride,
          components,
          planes.length,
          lowZBit,
          highZBit,
          !!result.clip,
          !!result.ndc,
        ),
      );
    }
    if (normals) {
      put('matrix', [...cursor.normalMatrix, 0, 0, 0]);
      sweep(normals, ['normals'], (count) => simd.turnNormals(count, normals.stride));
    }
  }
}
