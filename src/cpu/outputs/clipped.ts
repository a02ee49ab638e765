// `clipped` holds the parts of the primitives that are inside the volume, as pieces of the same kind. A first walk
// clips the primitives and counts the pieces, and a second writes them to arrays of just that size.
import { allocate } from '../../geometry/memory.ts';
import type { Clipped, FloatArray } from '../../geometry/outputs.ts';
import {
  forEachBatch,
  type PrimitiveBatch,
  primitiveVertices,
  totalPrimitives,
} from '../../geometry/topology.ts';
import { F32_TINY } from '../../viewing/clip-code.ts';
import type { Lens } from '../../viewing/lens.ts';
import { clipCrossing, clipToWindow } from '../clipper.ts';
import type { Block, Collector, Pass } from '../collector.ts';
import type { Corner } from '../corner.ts';
import { createCuller, CROSSING, CULLED, type Culler, FACING_UNKNOWN, WHOLE } from '../culler.ts';
import { toBit } from '../to-bit.ts';

/** What the sweep has stored of every vertex. */
interface StoredVertices {
  clip: FloatArray;
  codes: Uint32Array;
  window: FloatArray;
  /** Whether any vertex is inside, and yet has a w that is too small to divide by. */
  hasTinyW: boolean;
}

/** What the first walk finds. */
interface ClippedPrimitives {
  /** This holds the verdict on each primitive. */
  outcomes: Uint8Array;
  /** Each primitive that is neither culled nor whole has a polygon here, in order. It may be empty. */
  polygons: Corner[][];
  pieceCount: number;
}

function hasTinyW({ count, codes, clip }: Block): boolean {
  for (let i = 0; i < count; i++) {
    if (clip[4 * i + 3] < F32_TINY && codes[i] === 0) return true;
  }
  return false;
}

/** Sends to the clipper each primitive that is inside, but has a w that is too small to divide by. */
function markTinyAsCrossing(
  clip: FloatArray,
  { count, vertices }: PrimitiveBatch,
  verdicts: Uint8Array,
): void {
  for (let i = 0; i < count; i++) {
    if (verdicts[i] !== WHOLE) continue;
    for (let k = 0; k < 3; k++) {
      if (clip[4 * vertices[3 * i + k] + 3] < F32_TINY) verdicts[i] = CROSSING;
    }
  }
}

function clipPrimitives(pass: Pass, stored: StoredVertices, culler: Culler): ClippedPrimitives {
  const { mesh, tracer, scratch } = pass;
  const outcomes = scratch("'clipped'", Uint8Array, totalPrimitives(mesh));
  const polygons: Corner[][] = [];
  let pieceCount = 0;

  forEachBatch(mesh, (batch) => {
    const { first, count } = batch;
    const verdicts = culler(batch);
    if (stored.hasTinyW) markTinyAsCrossing(stored.clip, batch, verdicts);
    outcomes.set(verdicts.subarray(0, count), first);

    let wholeCount = 0;
    for (let i = 0; i < count; i++) {
      const verdict = verdicts[i];
      wholeCount += toBit(verdict === WHOLE);
      if (verdict !== CROSSING && verdict !== FACING_UNKNOWN) continue;
      const cull = verdict === FACING_UNKNOWN ? mesh.cull : undefined;
      const polygon = clipCrossing(tracer, primitiveVertices(batch, i, mesh.corners), stored.codes, cull);
      polygons.push(polygon);
      pieceCount += Math.max(polygon.length - mesh.corners + 1, 0);
    }
    pieceCount += wholeCount;
  });
  return { outcomes, polygons, pieceCount };
}

/**
 * Copies xyzw vectors, which hold no NaN, between two arrays of one type. It moves f32s in pairs, as the bits of f64s,
 * which was timed as a sixth quicker for the whole output.
 */
class VectorCopier {
  readonly #source: Float64Array;
  readonly #target: Float64Array;
  readonly #isF32: boolean;

  constructor(source: FloatArray, target: FloatArray) {
    // The source may be the caller's `into`, which need not be aligned for f64.
    const aligned = source.byteOffset % 8 === 0 ? source : source.slice();
    this.#source = new Float64Array(aligned.buffer, aligned.byteOffset, aligned.byteLength / 8);
    this.#target = new Float64Array(target.buffer);
    this.#isF32 = target instanceof Float32Array;
  }

  /** Copies vector number `from` of the source to number `to` of the target. */
  copy(from: number, to: number): void {
    const source = this.#source;
    const target = this.#target;
    if (this.#isF32) {
      target[2 * to] = source[2 * from];
      target[2 * to + 1] = source[2 * from + 1];
    } else {
      for (let i = 0; i < 4; i++) target[4 * to + i] = source[4 * from + i];
    }
  }
}

/** Writes pieces, one after another, to arrays that have room for just so many. */
class PieceWriter {
  readonly pieces: Clipped<FloatArray>;
  readonly #codes: Uint32Array;
  readonly #clipCopier: VectorCopier;
  readonly #windowCopier: VectorCopier;
  readonly #corners: number;
  readonly #lens: Lens;
  #next = 0;

  constructor({ mesh, floats, tracer }: Pass, stored: StoredVertices, count: number) {
    const length = 4 * mesh.corners * count;
    this.pieces = {
      count,
      clip: allocate(floats, length, "'clipped'"),
      window: allocate(floats, length, "'clipped'"),
      weights: allocate(floats, length, "'clipped'"),
      source: allocate(Uint32Array, count, "'clipped'"),
    };
    this.#codes = stored.codes;
    this.#clipCopier = new VectorCopier(stored.clip, this.pieces.clip);
    this.#windowCopier = new VectorCopier(stored.window, this.pieces.window);
    this.#corners = mesh.corners;
    this.#lens = tracer.lens;
  }

  /** Writes primitives `start` to `end` of a batch, each as one piece. */
  writeWhole({ first, vertices }: PrimitiveBatch, start: number, end: number): void {
    const { weights, source } = this.pieces;
    const clipCopier = this.#clipCopier;
    const windowCopier = this.#windowCopier;
    const corners = this.#corners;
    let piece = this.#next;
    for (let i = start; i < end; i++) {
      for (let k = 0; k < corners; k++) {
        const vertex = vertices[3 * i + k];
        const to = corners * piece + k;
        clipCopier.copy(vertex, to);
        windowCopier.copy(vertex, to);
        weights[4 * to + k] = 1;
      }
      source[piece++] = first + i;
    }
    this.#next = piece;
  }

  /** Writes what is left of a primitive as a fan about its first corner. For a line or a point, that is the one piece. */
  writeFan(primitive: number, vertices: number[], polygon: Corner[]): void {
    const corners = this.#corners;
    for (let i = 0; i + corners <= polygon.length; i++) {
      this.#writeCorner(0, polygon[0], vertices);
      for (let k = 1; k < corners; k++) this.#writeCorner(k, polygon[i + k], vertices);
      this.pieces.source[this.#next++] = primitive;
    }
  }

  /** Makes corner k of the next piece a corner of the polygon that is left of the primitive with these vertices. */
  #writeCorner(k: number, corner: Corner, vertices: number[]): void {
    const { clip, window, weights } = this.pieces;
    const to = this.#corners * this.#next + k;
    for (let i = 0; i < 3; i++) weights[4 * to + i] = corner.weights[i];

    // A vertex that is inside may be shared with an uncut primitive, so it keeps the bits that it has there.
    const { original } = corner;
    if (original !== undefined && this.#codes[vertices[original]] === 0) {
      this.#clipCopier.copy(vertices[original], to);
      this.#windowCopier.copy(vertices[original], to);
      return;
    }
    const inWindow = clipToWindow(this.#lens, corner.clip);
    for (let i = 0; i < 4; i++) {
      clip[4 * to + i] = corner.clip[i];
      window[4 * to + i] = inWindow[i];
    }
  }
}

function writePieces(pass: Pass, stored: StoredVertices, found: ClippedPrimitives): Clipped<FloatArray> {
  const { mesh } = pass;
  const { outcomes, polygons, pieceCount } = found;
  const writer = new PieceWriter(pass, stored, pieceCount);
  let nextPolygon = 0;
  forEachBatch(mesh, (batch) => {
    const { first, count } = batch;
    // Whole primitives are written a run at a time.
    let runStart = 0;
    for (let i = 0; i < count; i++) {
      if (outcomes[first + i] === WHOLE) continue;
      if (runStart < i) writer.writeWhole(batch, runStart, i);
      runStart = i + 1;
      if (outcomes[first + i] === CULLED) continue;
      writer.writeFan(first + i, primitiveVertices(batch, i, mesh.corners), polygons[nextPolygon++]);
    }
    writer.writeWhole(batch, runStart, count);
  });
  return writer.pieces;
}

export const clipped: Collector<Clipped<FloatArray>> = (pass) => {
  const stored = {
    clip: pass.perVertex('clip'),
    codes: pass.perVertex('codes'),
    window: pass.perVertex('window'),
    hasTinyW: false,
  };
  pass.watch(['clip', 'codes'], (block) => {
    stored.hasTinyW ||= hasTinyW(block);
  });
  const culler = createCuller(pass);
  return () => writePieces(pass, stored, clipPrimitives(pass, stored, culler));
};
