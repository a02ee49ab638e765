// Picks among a geometry's triangles, for a caller that does so thousands of times in a row. It makes the same tests as
// the output `picked`, but sets them up only once, and lets its caller decide when the spatial index is built.
import type { Geometry } from '../geometry/geometry.ts';
import { indexArray } from '../geometry/indices.ts';
import { allocate } from '../geometry/memory.ts';
import { buildMesh, type Mesh } from '../geometry/mesh.ts';
import type { Picked } from '../geometry/outputs.ts';
import type { Task } from '../spatial/background.ts';
import { BoxTree } from '../spatial/box-tree.ts';
import { castRay } from '../spatial/cast.ts';
import { packPoints } from '../spatial/packed-points.ts';
import { allPrimitives } from '../spatial/primitive-range.ts';
import { Ray } from '../spatial/ray.ts';
import type { View } from '../viewing/view.ts';
import type { Pass } from './collector.ts';
import { sweepQuickly } from './fast.ts';
import { buildPickQuery, findHit, type Hit, type PickQuery } from './hit.ts';
import { hitPrimitives, NearestHit, watchCursorCodes } from './outputs/picked.ts';
import { Tracer } from './tracer.ts';

/** The window depths at which a hit counts. They are tested in f64, whereas a sweep finds clip codes in f32. */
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

function isWithin({ min, max }: DepthRange, { window }: Hit): boolean {
  return window[2] >= min && window[2] <= max;
}

/** Its geometry is a list of triangles with no instances. It copies nothing, so the arrays must not change. */
export class TrianglePicker {
  readonly #mesh: Mesh;
  #tracer?: Tracer;
  #index?: TriangleIndex;

  constructor(geometry: Geometry) {
    this.#mesh = buildMesh(geometry);
  }

  /** Builds the spatial index of a geometry that has no pose. Until that is done, a pick sweeps every vertex. */
  *buildIndex(): Task {
    const mesh = this.#mesh;
    const points = yield* packPoints(mesh.positions);
    const tree = yield* BoxTree.build(points, allPrimitives(mesh, mesh.indices && indexArray(mesh.indices)));
    const leafCorners = 3 * tree.shape.perLeaf;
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

    const hits = this.#index ? this.#cast(this.#index, query, depths) : this.#sweep(query, depths);
    const nearest = new NearestHit();
    for (const { triangle, vertices, hit } of hits) nearest.add(triangle, vertices, hit);
    return nearest.report(tracer);
  }

  /** Lists every hit, in the order of the triangles. */
  #sweep(query: PickQuery, depths: DepthRange): TriangleHit[] {
    const mesh = this.#mesh;
    const { tracer, cursor } = query;
    // Nothing else watches this sweep, so it can run as soon as it is asked for.
    const watch: Pass['watch'] = (stages, visit) => sweepQuickly(mesh, tracer, new Set(stages), visit);
    const scratch: Pass['scratch'] = (name, type, length) => allocate(type, length, name);
    const cursorCodes = watchCursorCodes({ mesh, tracer, watch, scratch }, cursor);

    const hits: TriangleHit[] = [];
    hitPrimitives(mesh, query, cursorCodes, (triangle, vertices, hit) => {
      if (isWithin(depths, hit)) hits.push({ triangle, vertices, hit });
    });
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
        if (!hit || !isWithin(depths, hit)) return undefined;
        hits.push({ triangle, vertices, hit });
        return hit;
      },
    });
    return hits.sort((a, b) => a.triangle - b.triangle);
  }
}
