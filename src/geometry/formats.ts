import { refuseGeometry } from '../math/error.ts';

/** WebGPU's vertex formats but for the two with packed or reordered channels, each also as `x3`; and two of f64. */
export type Format =
  | `${'float16' | 'float32' | `${'uint' | 'sint'}${8 | 16 | 32}` | `${'unorm' | 'snorm'}${8 | 16}`}${'' | 'x2' | 'x3' | 'x4'}`
  | 'float64x2'
  | 'float64x3';

/** In the order of the constants in decode.wgsl. */
export const KINDS = ['float', 'uint', 'sint', 'unorm', 'snorm'] as const;

/** What a format's name says. */
export interface Encoding {
  kind: (typeof KINDS)[number];
  /** Of one component. */
  bytes: number;
  components: number;
}

const FORMAT = /^(?:(?:float(?:16|32)|[us]int(?:8|16|32)|[us]norm(?:8|16))(?:x[234])?|float64x[23])$/;

/** The formats that have been met, since parsing a name would be much of a small call's time. */
const known = /* @__PURE__ */ new Map<Format, Encoding>();

export function parseFormat(format: Format, name: string): Encoding {
  if (known.has(format)) return known.get(format)!;
  if (typeof format !== 'string' || !FORMAT.test(format))
    refuseGeometry(name, format, "a vertex format such as 'float32x3', 'snorm16x3' or 'float64x3'");
  const [kind, bits, components = 1] = format.match(/^\D+|\d+/g)!;
  known.set(format, {
    kind: kind as Encoding['kind'],
    bytes: Number(bits) / 8,
    components: Number(components),
  });
  return known.get(format)!;
}

/** Whether a component can have more digits than an f32. */
export function isWide({ kind, bytes }: Encoding): boolean {
  return bytes === 8 || (bytes === 4 && kind !== 'float');
}
