// Picks among a geometry's triangles, for a caller that does so thousands of times in a row. It makes the same tests as
// the output `picked`, but sets them up only once, and lets its caller decide when the spatial index is built.
import type { Geometry } from '../geometry/geometry.ts';
import { indexArray } from '../geometry/indices.ts';
import { allocate } from '../geometry/memory.ts';
import { buildMesh, type Mesh } from '../geometry/mesh.ts';
import type { Picked } from '../geometry/outputs.ts';
import { buildMorph, buildSkin } from '../geometry/pose.ts';
import type { Task } from '../spatial/background.ts';
import { BoxTree } from '../spatial/box-tree.ts';
import { castRay } from '../spatial/cast.ts';
import { packPoints } from '../spatial/packed-points.ts';
import { allPrimitives, cornerVertex, type PrimitiveRange } from '../spatial/primitive-range.ts';
import { Ray } from '../spatial/ray.ts';
import { treeForCpu } from '../spatial/tree-shape.ts';
import { cursorExtent, extentInNpc } from '../viewing/cursor.ts';
import type { View } from '../viewing/view.ts';
import { sweepQuickly } from './fast.ts';
import { buildPickQuery, findHit, type Hit, type PickQuery } from './hit.ts';
import { NearestHit } from './outputs/picked.ts';
import { Tracer } from './tracer.ts';

/** An index that serves only rays is quicker with smaller leaves than a job's, which also serves regions. */
const TRIANGLES_PER_LEAF = 4;

/**
 * The depths at which a hit counts, in a parallel view whose window depth is its z of NPC. They are tested in f64,
 * whereas a sweep finds clip codes in f32.
 */
export interface DepthRange {
  min: number;
  max: number;
}

interface TriangleHit {
  triangle: number;
  vertices: number[];
  hit: Hit;
}

/** A spatial index, and the arrays that a cast at it works in. */
interface TriangleIndex {
  tree: BoxTree;
  leafVertices: Uint32Array;
  leafPoints: Float64Array;
}

/** A hit that is within its own rounding of a limit counts. */
function isInDepthRange({ min, max }: DepthRange, { window, nearnessError }: Hit): boolean {
  return window[2] >= min - nearnessError && window[2] <= max + nearnessError;
}

function listTriangles(mesh: Mesh): PrimitiveRange {
  return allPrimitives(mesh, mesh.indices && indexArray(mesh.indices));
}

/** Lists the triangles whose corners are not all outside one boundary. */
function findCandidates({ indices, count }: PrimitiveRange, codes: Uint32Array): number[] {
  const candidates: number[] = [];
  for (let triangle = 0; triangle < count; triangle++) {
    const at = 3 * triangle;
    const sharedBits = indices
      ? codes[indices[at]] & codes[indices[at + 1]] & codes[indices[at + 2]]
      : codes[at] & codes[at + 1] & codes[at + 2];
    if (sharedBits === 0) candidates.push(triangle);
  }
  return candidates;
}

/** Its geometry is a list of triangles with no instances. It copies nothing, so the arrays must not change. */
export class TrianglePicker {
  #mesh: Mesh;
  #tracer?: Tracer;
  #index?: TriangleIndex;

  constructor(geometry: Geometry) {
    this.#mesh = buildMesh(geometry);
  }

  /** Takes the morph weights and joint matrices of a geometry that differs from the first in nothing else. */
  setPose(posed: Geometry): void {
    const { morph, skin } = this.#mesh;
    this.#mesh = {
      ...this.#mesh,
      morph: morph && buildMorph(posed.morph!),
      skin: skin && buildSkin(posed.skin!),
    };
    this.#tracer = undefined;
  }

  /** Builds the spatial index of a geometry that has no pose. Until that is done, a pick sweeps every vertex. */
  *buildIndex(): Task {
    const mesh = this.#mesh;
    const points = yield* packPoints(mesh.positions);
    const triangles = listTriangles(mesh);
    const tree = yield* BoxTree.build(points, triangles, treeForCpu(triangles, TRIANGLES_PER_LEAF));
    const leafCorners = 3 * TRIANGLES_PER_LEAF;
    this.#index = {
      tree,
      leafVertices: new Uint32Array(leafCorners),
      leafPoints: new Float64Array(4 * leafCorners),
    };
  }

  /** Finds the nearest hit at the view's cursor that is within `depths`. `cullMode` overrides the geometry's. */
  pick(view: View, cullMode: GPUCullMode, depths: DepthRange): Required<Picked> | null {
    const mesh = this.#mesh;
    this.#tracer ??= new Tracer(mesh, view);
    const tracer = this.#tracer;
    tracer.setView(view);
    const query = buildPickQuery({ mesh, view, tracer });
    query.cull = cullMode === 'none' ? undefined : { drops: cullMode, front: 1 };

    const hits = this.#index ? this.#cast(this.#index, query, depths) : this.#sweep(view, query, depths);
    const nearest = new NearestHit();
    for (const { triangle, vertices, hit } of hits) nearest.add(triangle, vertices, hit);
    return nearest.report(tracer);
  }

  /** Finds each vertex's clip code in a view that is narrowed to the cursor. */
  #findCodes(view: View, { tracer: { lens }, cursor }: PickQuery): Uint32Array {
    const mesh = this.#mesh;
    const [minX, minY, maxX, maxY] = extentInNpc(lens, cursorExtent(cursor, mesh.corners));
    const limits = { min: [minX, minY, lens.low[2]], max: [maxX, maxY, lens.high[2]] };
    const allCodes = allocate(Uint32Array, mesh.positions.count, 'the clip codes');
    sweepQuickly(
      mesh,
      new Tracer(mesh, { ...view, limits }),
      new Set(['codes']),
      ({ first, count, codes }) => {
        allCodes.set(codes.subarray(0, count), first);
      },
    );
    return allCodes;
  }

  /** Lists every hit, in the order of the triangles. */
  #sweep(view: View, query: PickQuery, depths: DepthRange): TriangleHit[] {
    const range = listTriangles(this.#mesh);
    const hits: TriangleHit[] = [];
    for (const triangle of findCandidates(range, this.#findCodes(view, query))) {
      const vertices = [0, 1, 2].map((corner) => cornerVertex(range, triangle, corner));
      const hit = findHit(query, vertices);
      if (hit && isInDepthRange(depths, hit)) hits.push({ triangle, vertices, hit });
    }
    return hits;
  }

  /** Lists the nearest hit and perhaps some others, in the order of the triangles. */
  #cast(
    { tree, leafVertices, leafPoints }: TriangleIndex,
    query: PickQuery,
    depths: DepthRange,
  ): TriangleHit[] {
    const { tracer, cursor, ranking } = query;
    const hits: TriangleHit[] = [];
    castRay(tree, new Ray(tracer.lens, cursor, ranking), {
      positions: this.#mesh.positions,
      matrices: tracer,
      instanceCount: 1,
      leafVertices,
      leafPoints,
      findHit(vertices, triangle) {
        const hit = findHit(query, vertices);
        if (!hit || !isInDepthRange(depths, hit)) return undefined;
        hits.push({ triangle, vertices, hit });
        return hit;
      },
    });
    return hits.sort((a, b) => a.triangle - b.triangle);
  }
}
