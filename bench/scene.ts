// Holds the camera and the geometry that the cases share. The standard job takes copies of a real model, as xyzw
// vertices, through `VIEW` to `window` and `codes`.
import {
  composite,
  type Geometry,
  lookAt,
  type Outputs,
  perspective,
  rotation,
  verify,
  type View,
} from 'clipspace';
import { repeatModel } from '../apps/models/copies.ts';
import type { Model } from '../apps/models/model.ts';

export const WIDTH = 1920;
export const HEIGHT = 1080;

export const VIEW: View = {
  model: rotation([0, 1, 0], Math.PI / 8),
  orientation: lookAt([0, 0.8, 2], [0, 0, 0], [0, 1, 0]),
  projection: perspective({ fovY: 0.75, aspect: WIDTH / HEIGHT, near: 0.1, far: 100 }),
  viewport: { width: WIDTH, height: HEIGHT },
};

/** This is `VIEW` with a cursor in the middle of the screen. */
export const CURSOR_VIEW: View = { ...VIEW, cursor: { x: WIDTH / 2, y: HEIGHT / 2 } };

/** The peers get `VIEW` as this one matrix. */
export const MODEL_TO_CLIP = Float32Array.from(composite(VIEW));

// These are the bytes that one vertex takes in each array.
export const XYZ_BYTES = 12;
export const XYZW_BYTES = 16;
export const WINDOW_BYTES = 16;
export const CODE_BYTES = 4;
export const INDEX_BYTES = 4;

/** The standard job writes this many bytes for each vertex. */
export const OUTPUT_BYTES = WINDOW_BYTES + CODE_BYTES;

/** The standard job reads and writes this many bytes for each vertex. */
export const JOB_BYTES = XYZW_BYTES + OUTPUT_BYTES;

/** Steps of this many radians, about the golden angle, scatter points evenly round a centre. */
export const SCATTER_ANGLE = 2.4;

/** Returns the pixel at `radius` pixels from the middle of the screen, in the direction of `angle`. */
export function polarPixel(radius: number, angle: number): { x: number; y: number } {
  return { x: WIDTH / 2 + radius * Math.cos(angle), y: HEIGHT / 2 + radius * Math.sin(angle) };
}

/** Returns the packed xyz of one copy of the model, centred and scaled to a size of 1. */
export function buildOneCopy(model: Model): Float32Array {
  return repeatModel(model, model.positions.length / 3);
}

/** Returns `count` packed xyzw vertices, from as many copies of the model as that takes. */
export function buildXyzw(model: Model, count: number): Float32Array<ArrayBuffer> {
  const xyz = repeatModel(model, count);
  const xyzw = new Float32Array(4 * count);
  for (let i = 0; i < count; i++) {
    xyzw[4 * i] = xyz[3 * i];
    xyzw[4 * i + 1] = xyz[3 * i + 1];
    xyzw[4 * i + 2] = xyz[3 * i + 2];
    xyzw[4 * i + 3] = 1;
  }
  return xyzw;
}

export function xyzwGeometry(data: Float32Array): Geometry {
  return { positions: { data, format: 'float32x4' } };
}

export function xyzGeometry(data: Float32Array): Geometry {
  return { positions: { data, format: 'float32x3' } };
}

/** A surface is an indexed triangle list, in arrays that three.js can take too. */
export type Surface = Geometry & { positions: { data: Float32Array }; indices: Uint32Array };

/** Returns the model's first `triangleCount` triangles, with all of its vertices. */
export function buildSurface(model: Model, triangleCount: number): Surface {
  return {
    positions: { data: buildOneCopy(model), format: 'float32x3' },
    indices: model.indices.subarray(0, 3 * triangleCount),
    topology: 'triangle-list',
  };
}

/** Throws unless `verify` accepts a contender's result. */
export function checkResult(geometry: Geometry, result: Partial<Outputs>, view: View = VIEW): void {
  const { ok, mismatches } = verify(geometry, view, result);
  if (!ok) throw new Error(`Its output is wrong: ${JSON.stringify(mismatches[0])}`);
}

/** Allocates the outputs of the standard job, for `count` vertices. */
export function allocateResult(count: number): { window: Float32Array; codes: Uint32Array } {
  return { window: new Float32Array(4 * count), codes: new Uint32Array(count) };
}
