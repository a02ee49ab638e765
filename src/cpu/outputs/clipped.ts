// `clipped` holds the parts of the primitives that are inside the volume, as pieces of the same kind. A first walk
// clips the primitives and counts the pieces, and a second writes them to arrays of just that size.
import { allocate } from '../../geometry/memory.ts';
import type { Clipped, FloatArray } from '../../geometry/outputs.ts';
import { forEachPrimitive, totalPrimitives } from '../../geometry/topology.ts';
import { F32_TINY } from '../../viewing/clip-code.ts';
import { clipCrossing, clipToWindow } from '../clipper.ts';
import type { Collector, Pass } from '../collector.ts';
import type { Corner } from '../corner.ts';
import { createCuller, CULLED, type Culler, FACING_UNKNOWN } from '../culler.ts';

/** What the sweep has stored of every vertex. */
interface StoredVertices {
  clip: FloatArray;
  codes: Uint32Array;
  window: FloatArray;
}

// A primitive has one of these outcomes.
const DROPPED = 0;
const WHOLE = 1;
const CUT = 2;

/** What the first walk finds. */
interface ClippedPrimitives {
  outcomes: Uint8Array;
  /** Each primitive that is cut has a polygon here, in order. It may be empty. */
  polygons: Corner[][];
  pieceCount: number;
}

function clipPrimitives(pass: Pass, { clip, codes }: StoredVertices, culler: Culler): ClippedPrimitives {
  const { mesh, tracer, scratch } = pass;
  const outcomes = scratch("'clipped'", Uint8Array, totalPrimitives(mesh));
  const polygons: Corner[][] = [];
  let pieceCount = 0;

  forEachPrimitive(mesh, (primitive, a, b, c) => {
    const verdict = culler(a, b, c);
    if (verdict === CULLED) {
      outcomes[primitive] = DROPPED;
      return;
    }

    // A w that is too small to divide by goes to the clipper, even where the vertex is inside.
    const canDivide =
      clip[4 * a + 3] >= F32_TINY && clip[4 * b + 3] >= F32_TINY && clip[4 * c + 3] >= F32_TINY;
    if (canDivide && (codes[a] | codes[b] | codes[c]) === 0) {
      outcomes[primitive] = WHOLE;
      pieceCount++;
      return;
    }

    const vertices = [a, b, c].slice(0, mesh.corners);
    const polygon = clipCrossing(tracer, vertices, codes, verdict === FACING_UNKNOWN ? mesh.cull : undefined);
    outcomes[primitive] = CUT;
    polygons.push(polygon);
    pieceCount += Math.max(polygon.length - mesh.corners + 1, 0);
  });
  return { outcomes, polygons, pieceCount };
}

function writePieces(pass: Pass, stored: StoredVertices, found: ClippedPrimitives): Clipped<FloatArray> {
  const { mesh, floats, tracer } = pass;
  const { corners } = mesh;
  const { clip: storedClip, window: storedWindow, codes } = stored;
  const { outcomes, polygons, pieceCount } = found;
  const clip = allocate(floats, 4 * corners * pieceCount, "'clipped'");
  const window = allocate(floats, 4 * corners * pieceCount, "'clipped'");
  const weights = allocate(floats, 4 * corners * pieceCount, "'clipped'");
  const source = allocate(Uint32Array, pieceCount, "'clipped'");
  let piece = 0;

  /** Makes corner k of the current piece a copy of a vertex, which is corner `original` of its primitive. */
  const copyVertex = (k: number, vertex: number, original: number): void => {
    const at = 4 * (corners * piece + k);
    for (let i = 0; i < 4; i++) {
      clip[at + i] = storedClip[4 * vertex + i];
      window[at + i] = storedWindow[4 * vertex + i];
    }
    weights[at + original] = 1;
  };

  /** Makes corner k of the current piece a corner of the polygon that is left of the primitive with these vertices. */
  const writeCorner = (k: number, corner: Corner, vertices: number[]): void => {
    // A vertex that is inside may be shared with an uncut primitive, so it keeps the bits that it has there.
    const { original } = corner;
    if (original !== undefined && codes[vertices[original]] === 0) {
      copyVertex(k, vertices[original], original);
      return;
    }
    const at = 4 * (corners * piece + k);
    clip.set(corner.clip, at);
    window.set(clipToWindow(tracer.lens, corner.clip), at);
    weights.set(corner.weights, at);
  };

  /** Writes a polygon as a fan about its first corner. For a line or a point, that is the one piece. */
  const writeFan = (primitive: number, vertices: number[], polygon: Corner[]): void => {
    for (let i = 0; i + corners <= polygon.length; i++) {
      writeCorner(0, polygon[0], vertices);
      for (let k = 1; k < corners; k++) writeCorner(k, polygon[i + k], vertices);
      source[piece++] = primitive;
    }
  };

  let nextPolygon = 0;
  forEachPrimitive(mesh, (primitive, a, b, c) => {
    if (outcomes[primitive] === CUT) {
      writeFan(primitive, [a, b, c], polygons[nextPolygon++]);
    } else if (outcomes[primitive] === WHOLE) {
      copyVertex(0, a, 0);
      if (corners > 1) copyVertex(1, b, 1);
      if (corners > 2) copyVertex(2, c, 2);
      source[piece++] = primitive;
    }
  });
  return { count: pieceCount, clip, window, weights, source };
}

export const clipped: Collector<Clipped<FloatArray>> = (pass) => {
  const stored = {
    clip: pass.perVertex('clip'),
    codes: pass.perVertex('codes'),
    window: pass.perVertex('window'),
  };
  const culler = createCuller(pass);
  return () => writePieces(pass, stored, clipPrimitives(pass, stored, culler));
};
