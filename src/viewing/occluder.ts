// Checks a view's occluder, a depth image, and works out how far behind it a vertex must be to count as hidden.
import {
  checkChoice,
  checkFinite,
  checkObject,
  checkPositive,
  checkWholeNumber,
  typeName,
} from '../math/check.ts';
import { fail, refuse } from '../math/error.ts';
import { pullBackPlane } from '../math/transform.ts';
import type { Mat4Like, Plane, Vector } from '../math/types.ts';
import { cross, dot, magnitude } from '../math/vector.ts';
import { isParallelProjection } from './eye.ts';
import { depthDirection, type Lens } from './lens.ts';
import type { View } from './view.ts';

/**
 * A checked occluder. A vertex is hidden where its depth is beyond its texel's by more than
 *
 *     |gain × depth + bias| + slopeScale × slope + quantisation.
 *
 * The first term is `tolerance` times the change of depth over one pixel's width along the line of sight. `slope` is
 * how much the image changes from texel to texel, where it is smooth. `quantisation` is the rounding of the image.
 */
export interface Occluder {
  data: GPUTexture | Float32Array;
  width: number;
  height: number;
  pixelRatio: number;
  flipY: boolean;
  /** Whether a depth is a distance, which is a vertex's clip w over its w in VRC. Otherwise it is window depth. */
  isDistance: boolean;
  /** The product of this row with a point of MC is the point's w in VRC. */
  eyeWRow: Plane;
  /** This is 1 where depth grows away from the eye, and -1 where it shrinks. */
  depthSign: number;
  gain: number;
  bias: number;
  slopeScale: number;
  quantisation: number;
}

/** Either of these fields of a view may hold a depth image. */
export type OccluderField = 'occluder' | 'instanceOccluder';

const DEFAULT_TOLERANCE = 4;
const MAX_PIXEL_RATIO = 1e6;

/** This is `GPUTextureUsage.TEXTURE_BINDING`, a global that is missing where there is no WebGPU. */
const TEXTURE_BINDING = 4;

/** Each of these texture formats may round a depth between 0 and 1 by this much. The others hold an f32. */
const QUANTISATION: Record<string, number> = {
  depth16unorm: 2 ** -15,
  r16float: 2 ** -10,
  depth24plus: 2 ** -22,
  'depth24plus-stencil8': 2 ** -22,
};

export function isTexture(data: unknown): data is GPUTexture {
  return typeof (data as GPUTexture | undefined)?.createView === 'function';
}

/** Checks that a shader can read `width` by `height` depths from a texture. */
function checkTexture(texture: GPUTexture, width: number, height: number, name: string): void {
  const refuseTexture = (problem: string): never => fail('invalid-buffer', `${name}.data ${problem}.`);
  const { format, usage, dimension } = texture;
  const { textureBindingViewDimension = '2d' } = texture as { textureBindingViewDimension?: string };
  const holdsDepths = /^(depth|r(16|32)float)/.test(format);
  if (!holdsDepths || dimension !== '2d') {
    refuseTexture(`is a ${dimension} ${format} texture. Pass a 2d one of a depth format, or r32float`);
  }
  if (textureBindingViewDimension !== '2d') {
    refuseTexture(
      `can be bound only as a ${textureBindingViewDimension} in compatibility mode. Pass a texture of one layer`,
    );
  }
  if (!(usage & TEXTURE_BINDING)) {
    refuseTexture(
      `has usage ${usage}, without TEXTURE_BINDING. Create it with GPUTextureUsage.TEXTURE_BINDING`,
    );
  }
  if (texture.width < width || texture.height < height) {
    refuseTexture(
      `is ${texture.width} by ${texture.height}, and ${name} says ${width} by ${height}. Pass its own size`,
    );
  }
}

/** Checks the fields of one of a view's images, and fills in their defaults. */
function checkFields(view: View, field: OccluderField): Required<NonNullable<View['occluder']>> {
  const name = `view.${field}`;
  const {
    data,
    width,
    height,
    tolerance = DEFAULT_TOLERANCE,
    pixelRatio = 1,
    flipY = false,
    encoding = 'window',
  } = checkObject(view[field] as View['occluder'], name);

  checkWholeNumber(width, `${name}.width`);
  checkWholeNumber(height, `${name}.height`);
  checkFinite(tolerance, `${name}.tolerance`);
  if (tolerance < 0) refuse(`${name}.tolerance`, tolerance, 'a number of pixels, 0 or more');
  checkPositive(pixelRatio, `${name}.pixelRatio`);
  if (pixelRatio > MAX_PIXEL_RATIO) refuse(`${name}.pixelRatio`, pixelRatio, 'at most a million');
  if (typeof flipY !== 'boolean') refuse(`${name}.flipY`, flipY, 'true or false');
  checkChoice(encoding, ['window', 'distance'], `${name}.encoding`);
  if (encoding === 'distance' && isParallelProjection(view.projection)) {
    const wanted = "'window' for a parallel view, whose window depth is linear already";
    refuse(`${name}.encoding`, encoding, wanted);
  }

  const texels = width * height;
  if (isTexture(data)) {
    checkTexture(data, width, height, name);
  } else if (typeName(data) !== 'Float32Array' || data.length !== texels) {
    refuse(`${name}.data`, data, `a GPUTexture, or a Float32Array(${texels})`);
  }
  return { data, width, height, tolerance, pixelRatio, flipY, encoding };
}

/** Reads the direction in which one clip coordinate grows: the first three entries of its row. */
function rowGradient(m: Mat4Like, row: number): Vector {
  return [m[row], m[row + 4], m[row + 8]];
}

/**
 * Measures how much depth changes over one pixel's width along the line of sight. Window depth changes by
 * |gain × depth + bias|, and a distance changes by |gain × distance|.
 */
function measureDepthPerPixel(
  { projection }: View,
  { scale, offset }: Lens,
): Pick<Occluder, 'gain' | 'bias'> {
  const y = rowGradient(projection, 1);
  const z = rowGradient(projection, 2);
  const w = rowGradient(projection, 3);
  const isParallel = isParallelProjection(projection);
  const lineOfSight = isParallel ? z : w;

  // A unit of length across the line of sight covers this many pixels, where clip w is 1.
  const pixels = (Math.abs(scale[1]) * magnitude(cross(y, lineOfSight))) / magnitude(lineOfSight);
  if (!(pixels > 0)) return { gain: 0, bias: 0 };
  if (isParallel) return { gain: 0, bias: (magnitude(z) * scale[2]) / pixels };

  const depthAtInfinity = (dot(z, w) / dot(w, w)) * scale[2] + offset[2];
  return { gain: magnitude(w) / pixels, bias: (-depthAtInfinity * magnitude(w)) / pixels };
}

/** Finds the last row of orientation × model. */
export function findEyeWRow({ orientation, model }: View): Plane {
  let row: Plane = [0, 0, 0, 1];
  if (orientation) row = pullBackPlane(orientation, row);
  if (model) row = pullBackPlane(model, row);
  return row;
}

/** Returns 1 where window depth grows away from the eye, and -1 where it shrinks. */
export function findDepthSign(lens: Lens): number {
  return depthDirection(lens) * Math.sign(lens.scale[2]);
}

/** Checks a view's occluder and reduces it. The result is undefined where there is none, or it has no texels. */
export function checkOccluder(view: View, lens: Lens): Occluder | undefined {
  if (view.occluder === undefined) return undefined;
  return reduceImage(view, lens, checkFields(view, 'occluder'));
}

/**
 * Does the same for an image that is to hide instances. It has no tolerance, so `gain` and `quantisation` hold only its
 * own rounding.
 */
export function checkInstanceOccluder(view: View, lens: Lens, field: OccluderField): Occluder | undefined {
  if (view[field] === undefined) return undefined;
  return reduceImage(view, lens, { ...checkFields(view, field), tolerance: 0 });
}

function reduceImage(
  view: View,
  lens: Lens,
  image: Required<NonNullable<View['occluder']>>,
): Occluder | undefined {
  const { data, width, height, tolerance, pixelRatio, flipY, encoding } = image;
  if (width === 0 || height === 0) return undefined;

  const isDistance = encoding === 'distance';
  const format = isTexture(data) ? data.format : 'r32float';
  const rounding = QUANTISATION[format] ?? 0;
  // A distance has no upper limit, so the rounding of a half float follows its size, and belongs in the gain.
  const isRoundingRelative = isDistance && format === 'r16float';
  const perPixel = measureDepthPerPixel(view, lens);
  const gain = tolerance * perPixel.gain;
  return {
    data,
    width,
    height,
    pixelRatio,
    flipY,
    isDistance,
    eyeWRow: findEyeWRow(view),
    depthSign: isDistance ? 1 : findDepthSign(lens),
    gain: isRoundingRelative ? gain + rounding : gain,
    bias: isDistance ? 0 : tolerance * perPixel.bias,
    // The default tolerance allows for one texel's worth of slope.
    slopeScale: tolerance / DEFAULT_TOLERANCE,
    quantisation: isRoundingRelative ? 0 : rounding,
  };
}
