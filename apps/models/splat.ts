// Draws the `window` output as dots on the CPU, for the command and for the explorer without WebGPU.
import type { Result } from 'clipspace';

export interface SplatOptions {
  /** Gives a vertex's red, green and blue, from 0 to 255. By default they are all one green. */
  vertexColour?: (vertex: number) => readonly number[];
  /** An empty pixel has this red, green, blue and alpha, from 0 to 255. By default it is `BACKGROUND`, and opaque. */
  background?: readonly number[];
  /** This is true where a larger depth is nearer. */
  nearIsHigh?: boolean;
  /** This is true where window y grows up. */
  yGrowsUp?: boolean;
}

export const BACKGROUND = [14, 17, 23];
const DEFAULT_COLOUR = [110, 222, 184];

/** A dot is a square whose side, in pixels, lies between these. It is larger where the points are few. */
const MIN_DOT_SIZE = 2;
const MAX_DOT_SIZE = 6;
const NO_VERTEX = -1;

/** A pixel is compared with neighbours that are this many pixels from it. */
const NEIGHBOUR_DISTANCE = 2;
/** Lying behind its neighbours takes up to this share of a pixel's light, and takes it this quickly. */
const SHADOW_SHARE = 0.75;
const SHADOW_STRENGTH = 0.08;
/** The farthest pixel loses this share of its light. */
const FADE_SHARE = 0.35;

/** Finds the nearest vertex at each pixel, of those that are in view. */
function findFrontVertices(result: Result, width: number, height: number, options: SplatOptions): Int32Array {
  const { window, codes } = result;
  const { nearIsHigh, yGrowsUp } = options;
  const spacing = Math.ceil(Math.sqrt((width * height) / codes.length));
  const dotSize = Math.min(MAX_DOT_SIZE, Math.max(MIN_DOT_SIZE, spacing));

  const frontVertices = new Int32Array(width * height).fill(NO_VERTEX);
  for (let vertex = 0; vertex < codes.length; vertex++) {
    if (codes[vertex] !== 0) continue;
    const centreX = window[4 * vertex];
    const centreY = yGrowsUp ? height - window[4 * vertex + 1] : window[4 * vertex + 1];
    const depth = window[4 * vertex + 2];
    const left = Math.round(centreX - dotSize / 2);
    const top = Math.round(centreY - dotSize / 2);
    for (let y = Math.max(top, 0); y < Math.min(top + dotSize, height); y++) {
      for (let x = Math.max(left, 0); x < Math.min(left + dotSize, width); x++) {
        const pixel = y * width + x;
        const front = frontVertices[pixel];
        if (front !== NO_VERTEX) {
          const frontDepth = window[4 * front + 2];
          const isNearer = nearIsHigh ? depth > frontDepth : depth < frontDepth;
          if (!isNearer) continue;
        }
        frontVertices[pixel] = vertex;
      }
    }
  }
  return frontVertices;
}

/** Measures the range of the depths, passing over any NaN. A flat picture is given a span of 1. */
function measureDepths(depths: Float32Array): { nearest: number; span: number } {
  let nearest = Infinity;
  let farthest = -Infinity;
  for (const depth of depths) {
    if (depth < nearest) nearest = depth;
    if (depth > farthest) farthest = depth;
  }
  return { nearest, span: farthest - nearest || 1 };
}

/** Sums how far a pixel lies behind each of its neighbours. One that is empty, or off the picture, adds nothing. */
function depthBehindNeighbours(depths: Float32Array, pixel: number, neighbourOffsets: number[]): number {
  let sum = 0;
  for (const offset of neighbourOffsets) {
    const difference = depths[pixel] - depths[pixel + offset];
    if (difference > 0) sum += difference;
  }
  return sum;
}

/** With no normals to light, a pixel is darkened by how far it lies behind its neighbours (eye-dome lighting). */
export function splat(result: Result, width: number, height: number, options: SplatOptions = {}): ImageData {
  const frontVertices = findFrontVertices(result, width, height, options);

  // These depths grow away from the eye in every convention, and are NaN where a pixel is empty.
  const depthSign = options.nearIsHigh ? -1 : 1;
  const depths = Float32Array.from(frontVertices, (vertex) =>
    vertex === NO_VERTEX ? NaN : depthSign * result.window[4 * vertex + 2],
  );
  const { nearest, span } = measureDepths(depths);

  const across = NEIGHBOUR_DISTANCE;
  const down = NEIGHBOUR_DISTANCE * width;
  const neighbourOffsets = [-across, across, -down, down, -down - across];
  const { background = [...BACKGROUND, 255] } = options;
  const image = new ImageData(width, height);
  for (let pixel = 0; pixel < frontVertices.length; pixel++) {
    const vertex = frontVertices[pixel];
    if (vertex === NO_VERTEX) {
      image.data.set(background, 4 * pixel);
      continue;
    }
    const behind = depthBehindNeighbours(depths, pixel, neighbourOffsets);
    const exposure = Math.exp((-SHADOW_STRENGTH * width * behind) / span);
    const shading = 1 - SHADOW_SHARE + SHADOW_SHARE * exposure;
    const fading = 1 - (FADE_SHARE * (depths[pixel] - nearest)) / span;
    const colour = options.vertexColour?.(vertex) ?? DEFAULT_COLOUR;
    const light = shading * fading;
    for (let channel = 0; channel < 3; channel++) image.data[4 * pixel + channel] = colour[channel] * light;
    image.data[4 * pixel + 3] = 255;
  }
  return image;
}
