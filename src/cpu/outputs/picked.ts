// `picked` is the primitive at the cursor that is nearest the eye. This file narrows the primitives to a few candidates
// and keeps the best hit. hit.ts tests each candidate.
import { blendedPoint } from '../../geometry/homogeneous.ts';
import { vertexCount } from '../../geometry/mesh.ts';
import type { Picked } from '../../geometry/outputs.ts';
import { forEachBatch, primitiveVertices } from '../../geometry/topology.ts';
import { ClipCode } from '../../viewing/clip-code.ts';
import { type Cursor, cursorExtent, extentInNpc, hasCursor } from '../../viewing/cursor.ts';
import type { Collector, Pass } from '../collector.ts';
import { buildPickQuery, findHit, type Hit, type PickQuery } from '../hit.ts';
import { boundNearness, boundVertex } from '../rounding.ts';
import { extentAround, forEachInside } from '../scan.ts';
import { transform } from '../stages.ts';
import { toBit } from '../to-bit.ts';
import type { Tracer } from '../tracer.ts';

/** A clip code takes 16 bits. A vertex's sides of the cursor go in the four bits above those. */
const FIRST_SIDE_BIT = 16;

type HitListener = (primitive: number, vertices: number[], hit: Hit) => void;

/** A point cloud needs nothing stored: the points at the cursor are reported as each block comes. */
function watchPoints({ watch }: Pass, { tracer, cursor, ranking }: PickQuery, onHit: HitListener): void {
  const { x, y, radius } = cursor;
  const extent = extentAround(x, y, radius);
  watch(['codes', 'window'], (block) => {
    const { first, window } = block;
    forEachInside(block, extent, (i) => {
      const at = 4 * i;
      if (Math.hypot(window[at] - x, window[at + 1] - y) > radius) return;

      const point = first + i;
      tracer.seek(point);
      const { nearness, nearnessError } = boundNearness(ranking, boundVertex(tracer));
      onHit(point, [point], {
        window: [window[at], window[at + 1], window[at + 2]],
        weights: [1, 0, 0],
        nearness,
        nearnessError,
      });
    });
  });
}

/**
 * Returns an array that the sweep will fill with each vertex's clip code, and with a bit for each side of the cursor's
 * extent that the vertex is beyond. A primitive whose corners share any bit is not at the cursor.
 */
function watchCursorCodes({ watch, mesh, tracer, scratch }: Pass, cursor: Cursor): Uint32Array {
  const cursorCodes = scratch('the sides of the cursor', Uint32Array, vertexCount(mesh));
  const [minX, minY, maxX, maxY] = extentInNpc(tracer.lens, cursorExtent(cursor, mesh.corners));
  watch(['codes', 'clip'], ({ first, count, codes, clip }) => {
    for (let i = 0; i < count; i++) {
      const x = clip[4 * i];
      const y = clip[4 * i + 1];
      const w = clip[4 * i + 3];
      const sides =
        toBit(x < minX * w) |
        (toBit(y < minY * w) << 1) |
        (toBit(x > maxX * w) << 2) |
        (toBit(y > maxY * w) << 3);
      cursorCodes[first + i] = codes[i] | (sides << FIRST_SIDE_BIT);
    }
  });
  return cursorCodes;
}

/** Tests every primitive that the codes of its corners do not rule out. */
function hitPrimitives({ mesh }: Pass, query: PickQuery, cursorCodes: Uint32Array, onHit: HitListener): void {
  forEachBatch(mesh, (batch) => {
    const { first, count, vertices } = batch;
    for (let i = 0; i < count; i++) {
      const codeA = cursorCodes[vertices[3 * i]];
      const codeB = cursorCodes[vertices[3 * i + 1]];
      const codeC = cursorCodes[vertices[3 * i + 2]];
      if (codeA & codeB & codeC) continue;
      if ((codeA | codeB | codeC) & ClipCode.INVALID) continue;
      const candidate = primitiveVertices(batch, i, mesh.corners);
      const hit = findHit(query, candidate);
      if (hit) onHit(first + i, candidate, hit);
    }
  });
}

/** A vertex in MC, as xyzw: after its pose and its instance's matrix. */
function vertexInModel(tracer: Tracer, vertex: number): Float64Array {
  const point = new Float64Array(4);
  tracer.fetch(vertex);
  transform(tracer.instanceMatrix, tracer.position, point);
  return point;
}

/** A hit, and the most that its nearness may be. */
interface Contender {
  primitive: number;
  vertices: number[];
  hit: Hit;
  maxNearness: number;
}

/** Takes hits in the order of their primitives. The pick is the first hit than which no other is clearly nearer. */
export class NearestHit {
  /** Each of these may be nearer than all before it. */
  readonly #contenders: Contender[] = [];
  #cutoff = -Infinity;

  add(primitive: number, vertices: number[], hit: Hit): void {
    const contenders = this.#contenders;
    const maxNearness = hit.nearness + hit.nearnessError;
    const minNearness = hit.nearness - hit.nearnessError;
    const toBeat = contenders.at(-1)?.maxNearness ?? -Infinity;
    if (maxNearness > toBeat) contenders.push({ primitive, vertices, hit, maxNearness });
    if (minNearness > this.#cutoff) this.#cutoff = minNearness;
    while (contenders.length > 0 && contenders[0].maxNearness < this.#cutoff) contenders.shift();
  }

  report(tracer: Tracer): Required<Picked> | null {
    if (this.#contenders.length === 0) return null;
    const { primitive, vertices, hit } = this.#contenders[0];
    const { window, weights } = hit;
    const corners = vertices.map((vertex) => vertexInModel(tracer, vertex));
    return { primitive, window, weights, point: blendedPoint(corners, weights) };
  }
}

export const picked: Collector<Required<Picked> | null> = (pass) => {
  const query = buildPickQuery(pass);
  const { tracer, cursor } = query;
  if (!hasCursor(cursor)) return () => null;

  const nearest = new NearestHit();
  const addHit: HitListener = (primitive, vertices, hit) => nearest.add(primitive, vertices, hit);
  if (pass.isPointCloud) {
    watchPoints(pass, query, addHit);
    return () => nearest.report(tracer);
  }
  const cursorCodes = watchCursorCodes(pass, cursor);
  return () => {
    hitPrimitives(pass, query, cursorCodes, addHit);
    return nearest.report(tracer);
  };
};
