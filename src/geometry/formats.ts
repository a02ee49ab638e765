import { refuse } from '../math/error.ts';

/** WebGPU's vertex formats, but for the two with packed or reordered channels; and `'float64x3'`. */
export type Format =
  | `${'float32' | 'uint32' | 'sint32'}${'' | 'x2' | 'x3' | 'x4'}`
  | `${'float16' | `${'uint' | 'sint' | 'unorm' | 'snorm'}${8 | 16}`}${'' | 'x2' | 'x4'}`
  | 'float64x3';

/** In the order of the constants in fetch.wgsl. */
export const KINDS = ['float', 'uint', 'sint', 'unorm', 'snorm'] as const;

/** What a format's name says. */
export interface Encoding {
  kind: (typeof KINDS)[number];
  /** Of one component. */
  bytes: number;
  components: number;
}

const FORMAT =
  /^(?:(?:float|[us]int)32(?:x[234])?|(?:float16|[us](?:int|norm)(?:8|16))(?:x[24])?|float64x3)$/;

export function encodingOf(format: Format, name: string): Encoding {
  if (typeof format !== 'string' || !FORMAT.test(format)) {
    refuse(
      name,
      format,
      "a vertex format such as 'float32x3', 'snorm16x4' or 'float64x3'",
      'invalid-geometry',
    );
  }
  const [kind, bits, components = 1] = format.match(/^\D+|\d+/g)!;
  return { kind: kind as Encoding['kind'], bytes: Number(bits) / 8, components: Number(components) };
}
