// The names of vertex formats, and what each says about the bytes of an element.
import { refuseGeometry } from '../math/error.ts';

/**
 * How one vertex is stored, such as `'float32x3'` or `'snorm16x4'`. A component is `float16` or `float32`; `uint` or
 * `sint` of 8, 16 or 32 bits; or `unorm` or `snorm` of 8 or 16. It comes alone, or as `x2`, `x3` or `x4`. The only
 * formats of f64 are `'float64x2'` and `'float64x3'`.
 */
export type Format =
  | `${'float16' | 'float32' | `${'uint' | 'sint'}${8 | 16 | 32}` | `${'unorm' | 'snorm'}${8 | 16}`}${'' | 'x2' | 'x3' | 'x4'}`
  | 'float64x2'
  | 'float64x3';

/** The kinds of component, in the order of the constants in decode.wgsl. */
export const COMPONENT_KINDS = ['float', 'uint', 'sint', 'unorm', 'snorm'] as const;

/** An encoding is a format's name, taken apart. */
export interface Encoding {
  kind: (typeof COMPONENT_KINDS)[number];
  /** The size of one component, in bytes. */
  bytes: number;
  components: number;
}

const FORMAT_PATTERN = /^(?:(?:float(?:16|32)|[us]int(?:8|16|32)|[us]norm(?:8|16))(?:x[234])?|float64x[23])$/;

/** Each format is parsed only once, since parsing a name would be much of a small call's time. */
const parsedFormats = /* @__PURE__ */ new Map<Format, Encoding>();

/** Checks a format, which messages call `name`, and takes it apart. */
export function parseFormat(format: Format, name: string): Encoding {
  const parsed = parsedFormats.get(format);
  if (parsed) return parsed;
  if (typeof format !== 'string' || !FORMAT_PATTERN.test(format)) {
    refuseGeometry(name, format, "a vertex format such as 'float32x3', 'snorm16x3' or 'float64x3'");
  }
  // This splits 'float32x3' into 'float', '32' and '3'.
  const [kind, bits, components = 1] = format.match(/^\D+|\d+/g)!;
  const encoding = {
    kind: kind as Encoding['kind'],
    bytes: Number(bits) / 8,
    components: Number(components),
  };
  parsedFormats.set(format, encoding);
  return encoding;
}

/** Whether a component is an integer that stands for a fraction. */
export function isNormalized({ kind }: Encoding): boolean {
  return kind === 'unorm' || kind === 'snorm';
}

export function isHalfFloat({ kind, bytes }: Encoding): boolean {
  return kind === 'float' && bytes === 2;
}

/** Whether a component can have more digits than an f32. */
export function isWide({ kind, bytes }: Encoding): boolean {
  return bytes === 8 || (bytes === 4 && kind !== 'float');
}
