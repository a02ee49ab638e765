// The WebAssembly kernel, and its memory.
import type { VertexOutput } from '../geometry/outputs.ts';
import { ClipCode } from '../viewing/clip-code.ts';
import type { Lens } from '../viewing/lens.ts';
import base64 from './assembly/kernel.ts?wasm';

type Constant =
  | VertexOutput
  | 'BLOCK'
  | 'MAX_STRIDE'
  | 'MAX_JOINTS'
  | 'input'
  | 'unpacked'
  | 'spare'
  | 'weights'
  | 'joints'
  | 'codeTable'
  | 'matrix'
  | 'planes'
  | 'low'
  | 'high'
  | 'scale'
  | 'offset';

type Routine = (...args: (number | boolean)[]) => void;

export interface Simd {
  /** The kernel's exported constants: sizes, and the byte addresses of its arrays. */
  constants: Record<Constant, number>;
  /** Three views of its memory. */
  floats: Float32Array;
  words: Uint32Array;
  bytes: Uint8Array;
  run: Record<'vertices' | 'turnNormals' | 'unpack' | 'morph' | 'skin', Routine>;
}

let loaded: Simd | null | undefined;

/** The kernel, compiled on first use; null where WebAssembly or its SIMD is missing or forbidden. */
export function loadSimd(): Simd | null {
  if (loaded !== undefined) return loaded;
  try {
    const module = new WebAssembly.Module(Uint8Array.from(atob(base64), (c) => c.charCodeAt(0)));
    const { memory, vertices, turnNormals, unpack, morph, skin, ...globals } = new WebAssembly.Instance(
      module,
    ).exports;
    const constants = Object.fromEntries(
      Object.entries(globals).map(([name, value]) => [name, Number(value)]),
    );
    const { buffer } = memory as WebAssembly.Memory;
    const views = {
      floats: new Float32Array(buffer),
      words: new Uint32Array(buffer),
      bytes: new Uint8Array(buffer),
    };
    loaded = { constants, ...views, run: { vertices, turnNormals, unpack, morph, skin } } as Simd;
  } catch {
    loaded = null;
  }
  return loaded;
}

/** Copies the view into the kernel's memory, but for what changes with the instance. */
export function loadView({ constants, floats, bytes }: Simd, lens: Lens): void {
  for (let i = 0; i < 3; i++) {
    floats[(constants.low >> 2) + i] = lens.low[i];
    floats[(constants.high >> 2) + i] = lens.high[i];
    floats[(constants.scale >> 2) + i] = lens.scale[i];
    floats[(constants.offset >> 2) + i] = lens.offset[i];
  }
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
