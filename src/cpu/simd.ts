// Feeds blocks of vertices to the WebAssembly kernel, and copies its outputs out.
import { type Column } from '../geometry/column.ts';
import { bytesOf } from '../geometry/memory.ts';
import { arrayOf, decoder } from '../geometry/decode.ts';
import { instanceCount } from '../geometry/mesh.ts';
import type { VertexOutput } from '../geometry/outputs.ts';
import { ClipCode } from '../viewing/clip-code.ts';
import { padColumns, planesAsRows } from '../viewing/packing.ts';
import type { Lens } from '../viewing/lens.ts';
import base64 from './assembly/kernel.ts?wasm';
import type { Sweep } from './collector.ts';
import type { Poser } from './poser.ts';

type Constant =
  | VertexOutput
  | 'BLOCK'
  | 'MAX_STRIDE'
  | 'input'
  | 'codeTable'
  | 'matrix'
  | 'planes'
  | 'low'
  | 'high'
  | 'scale'
  | 'offset';

export interface Simd {
  /** The kernel's exported constants: sizes, and the byte addresses of its arrays. */
  constants: Record<Constant, number>;
  /** Three views of its memory. */
  floats: Float32Array;
  words: Uint32Array;
  bytes: Uint8Array;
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
    const { buffer } = memory as WebAssembly.Memory;
    const views = {
      floats: new Float32Array(buffer),
      words: new Uint32Array(buffer),
      bytes: new Uint8Array(buffer),
    };
    loaded = { constants, ...views, vertices, turnNormals } as Simd;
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
function feedOf(simd: Simd, column: Column, poser?: Poser): Feed {
  const { constants } = simd;
  const { kind, bytes, stride, components } = column;
  if (poser || kind !== 'float' || bytes !== 4 || components < 2 || stride > constants.MAX_STRIDE) {
    const [decode, input] = [poser?.decode ?? decoder(column), simd.floats.subarray(constants.input / 4)];
    return { stride: 16, components: 4, load: (first, count) => decode(first, count, input) };
  }
  const data = arrayOf(column);
  const load = (first: number, count: number): void => {
    const start = column.offset + first * stride;
    simd.bytes.set(
      bytesOf(data, column.name, start, start + (count - 1) * stride + 4 * components),
      constants.input,
    );
  };
  return { stride, components, load };
}

/** Copies the view into the kernel's memory, but for what changes with the instance. */
function loadView({ constants, floats, bytes }: Simd, lens: Lens): void {
  for (const name of ['low', 'high', 'scale', 'offset'] as const) floats.set(lens[name], constants[name] / 4);
  floats[constants.scale / 4 + 3] = 1;
  // The table changes only with the direction of depth. Entry 132 is in front of the eye and below the low z.
  if (bytes[constants.codeTable + 132] === lens.lowZBit) return;
  const { LEFT, RIGHT, BOTTOM, TOP, BEHIND } = ClipCode;
  // Each lane doubles the table. It starts as behind the eye, which the last lane, w > 0, takes back.
  bytes[constants.codeTable] = BEHIND;
  [LEFT, BOTTOM, lens.lowZBit, 0, RIGHT, TOP, lens.highZBit, BEHIND].forEach((bit, k) => {
    for (let i = 0, half = 1 << k; i < half; i++)
      bytes[constants.codeTable + half + i] = bytes[constants.codeTable + i] ^ bit;
  });
}

/** The tracer supplies each instance's matrices, in f64. */
export const sweepWithSimd: Sweep = (mesh, tracer, stages, visit) => {
  const simd = loadSimd()!;
  const { constants, floats, words } = simd;
  const [matrix, planes] = [constants.matrix / 4, constants.planes / 4];
  loadView(simd, tracer.lens);
  floats.fill(0, planes, planes + 32);
  const [clip, ndc, window, normals] = [
    constants.clip,
    constants.ndc,
    constants.window,
    constants.normals,
  ].map((at) => floats.subarray(at / 4));
  const codes = words.subarray(constants.codes / 4);

  const positions = feedOf(simd, mesh.positions, tracer.poser);
  const directions = mesh.normals && feedOf(simd, mesh.normals, tracer.normalPoser);
  const total = mesh.positions.count;
  const [withPlanes, withStages] = [tracer.planes.length > 0, stages.has('clip') || stages.has('ndc')];
  for (let instance = 0; instance < instanceCount(mesh); instance++) {
    tracer.enter(instance);
    planesAsRows(tracer.planes, floats, planes);
    for (let first = 0; first < total; first += constants.BLOCK) {
      const count = Math.min(constants.BLOCK, total - first);
      floats.set(tracer.composite, matrix);
      positions.load(first, count);
      simd.vertices(count, positions.stride, positions.components, withPlanes, withStages);
      if (directions) {
        floats.fill(0, matrix, matrix + 16);
        padColumns(tracer.normalMatrix, floats, matrix);
        directions.load(first, count);
        simd.turnNormals(count, directions.stride);
      }
      visit({ first: instance * total + first, count, clip, codes, ndc, window, normals });
    }
  }
};
