// A view's occluder, checked and reduced.
import {
  checkFinite,
  checkChoice,
  checkPositive,
  checkObject,
  typeName,
  checkWholeNumber,
} from '../math/check.ts';
import { fail, refuse } from '../math/error.ts';
import { cross, dot, magnitude } from '../math/vector.ts';
import { isParallelProjection } from './centre.ts';
import { depthDirection } from './cursor.ts';
import type { Lens } from './lens.ts';
import type { View } from './view.ts';

/**
 * A vertex is hidden where its depth is beyond its texel's by more than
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
  /** Whether a depth is clip w. Otherwise it is window depth. */
  isDistance: boolean;
  /** 1 where depth grows away from the eye, and -1 where it shrinks. */
  depthSign: number;
  gain: number;
  bias: number;
  slopeScale: number;
  quantisation: number;
}

const TEXTURE_BINDING = 4;
const GRAINS: Record<string, number> = {
  depth16unorm: 2 ** -15,
  r16float: 2 ** -10,
  depth24plus: 2 ** -22,
  'depth24plus-stencil8': 2 ** -22,
};

export function isTexture(data: unknown): data is GPUTexture {
  return typeof (data as GPUTexture | undefined)?.createView === 'function';
}

function checkTexture(texture: GPUTexture, size: number[]): void {
  const { width, height, format, usage, dimension } = texture;
  const { textureBindingViewDimension = '2d' } = texture as { textureBindingViewDimension?: string };
  const refuse = (problem: string): never => fail('invalid-buffer', `view.occluder.data ${problem}.`);
  if (!/^(depth|r(16|32)float)/.test(format) || dimension !== '2d')
    refuse(`is a ${dimension} ${format} texture. Pass a 2d one of a depth format, or r32float`);
  if (textureBindingViewDimension !== '2d')
    refuse(
      `can be bound only as a ${textureBindingViewDimension} in compatibility mode. Pass a texture of one layer`,
    );
  if (!(usage & TEXTURE_BINDING))
    refuse(`has usage ${usage}, without TEXTURE_BINDING. Create it with GPUTextureUsage.TEXTURE_BINDING`);
  if (width < size[0] || height < size[1])
    refuse(`is ${width} by ${height}, and view.occluder says ${size.join(' by ')}. Pass its own size`);
}

/** The a and b for which window depth changes by |a depth + b| over one pixel's width along the line of sight. Clip w changes by |a w|. */
function depthOfPixel({ projection: m }: View, { scale, offset }: Lens): [a: number, b: number] {
  const [y, z, w] = [1, 2, 3].map((row) => [m[row], m[row + 4], m[row + 8]]);
  const isPerspective = !isParallelProjection(m);
  const lineOfSight = isPerspective ? w : z;
  const pixels = (Math.abs(scale[1]) * magnitude(cross(y, lineOfSight))) / magnitude(lineOfSight);
  const atInfinity = (dot(z, w) / dot(w, w)) * scale[2] + offset[2];
  const [a, b] = isPerspective ? [magnitude(w), -atInfinity * magnitude(w)] : [0, magnitude(z) * scale[2]];
  return pixels > 0 ? [a / pixels, b / pixels] : [0, 0];
}

/** Undefined where there is none, or it has no texels. */
export function checkOccluder(view: View, lens: Lens): Occluder | undefined {
  if (view.occluder === undefined) return undefined;
  const given = checkObject(view.occluder, 'view.occluder');
  const { data, width, height, tolerance = 4, pixelRatio = 1, flipY = false, encoding = 'window' } = given;
  const count =
    checkWholeNumber(width, 'view.occluder.width') * checkWholeNumber(height, 'view.occluder.height');
  if (checkFinite(tolerance, 'view.occluder.tolerance') < 0)
    refuse('view.occluder.tolerance', tolerance, 'a number of pixels, 0 or more');
  if (!(checkPositive(pixelRatio, 'view.occluder.pixelRatio') <= 1e6))
    refuse('view.occluder.pixelRatio', pixelRatio, 'at most a million');
  if (typeof flipY !== 'boolean') refuse('view.occluder.flipY', flipY, 'true or false');
  const isDistance = checkChoice(encoding, ['window', 'distance'], 'view.occluder.encoding') === 'distance';
  if (isDistance && isParallelProjection(view.projection))
    refuse(
      'view.occluder.encoding',
      encoding,
      "'window' for a parallel view, whose window depth is linear already",
    );
  if (isTexture(data)) checkTexture(data, [width, height]);
  else if (typeName(data) !== 'Float32Array' || data.length !== count)
    refuse('view.occluder.data', data, `a GPUTexture, or a Float32Array(${count})`);
  if (count === 0) return undefined;
  const [a, b] = depthOfPixel(view, lens);
  const quantisation = (isTexture(data) && GRAINS[data.format]) || 0;
  const image = { data, width, height, pixelRatio, flipY, isDistance, slopeScale: tolerance / 4 };
  const isFloat = isTexture(data) && data.format === 'r16float';
  // A distance has no upper limit, so the rounding of a float follows its size.
  if (isDistance)
    return {
      ...image,
      depthSign: 1,
      gain: tolerance * a + (isFloat ? quantisation : 0),
      bias: 0,
      quantisation: isFloat ? 0 : quantisation,
    };
  const depthSign = depthDirection(lens) * Math.sign(lens.scale[2]);
  return { ...image, depthSign, gain: tolerance * a, bias: tolerance * b, quantisation };
}
