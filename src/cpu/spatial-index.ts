// A CPU job's spatial index. It only chooses a part of the mesh. The code that would have run on the whole then runs on
// that part, in the same order and with the same arithmetic, which is why the results are the same to the bit.
import { indexArray } from '../geometry/indices.ts';
import { allocate } from '../geometry/memory.ts';
import { instanceCount, isPointCloud, type Mesh } from '../geometry/mesh.ts';
import {
  type FloatArray,
  isPerVertex,
  type Output,
  type Outputs,
  outputTraits,
} from '../geometry/outputs.ts';
import type { Task } from '../spatial/background.ts';
import { BoxTest } from '../spatial/box-test.ts';
import { BoxTree } from '../spatial/box-tree.ts';
import { castRay } from '../spatial/cast.ts';
import { packPoints } from '../spatial/packed-points.ts';
import { allPrimitives, allVertices, cornerVertex, type PrimitiveRange } from '../spatial/primitive-range.ts';
import { Ray } from '../spatial/ray.ts';
import { checkCursor, cursorExtent, extentInNpc, hasCursor, pickCursor } from '../viewing/cursor.ts';
import { EVERYWHERE, type Extent } from '../viewing/extent.ts';
import type { RunContext } from './collector.ts';
import { buildPickQuery, findHit } from './hit.ts';
import type { CollectedOutput } from './outputs/table.ts';
import type { MeshPart } from './pass.ts';
import type { Path } from './run.ts';

/** Where more than this share of the primitives are candidates, it is quicker to sweep the whole mesh. */
const BREAK_EVEN = 1 / 4;

/** How one output uses the index. */
interface IndexUse<Value> {
  /** The extent of DC that the output looks at. Without one, it looks at the view's region. */
  extent?(context: RunContext): Extent;
  /**
   * For an output that is a list: whether all that is in view and in the region belongs to it, with no further test.
   */
  acceptsInside?(context: RunContext): boolean;
  /** Changes the numbers in the output of a part to those of the whole mesh. Number i of the part is `numbers[i]`. */
  renumber(value: NonNullable<Value>, numbers: Uint32Array): void;
}

function renumberList(list: Uint32Array, numbers: Uint32Array): void {
  for (let i = 0; i < list.length; i++) list[i] = numbers[list[i]];
}

const INDEX_USES: { [O in CollectedOutput]?: IndexUse<Outputs<FloatArray>[O]> } = {
  visible: {
    extent: () => EVERYWHERE,
    acceptsInside: ({ mesh }) => !mesh.cull,
    renumber: renumberList,
  },
  clipped: {
    extent: () => EVERYWHERE,
    renumber: ({ source }, numbers) => renumberList(source, numbers),
  },
  bounds: {
    extent: () => EVERYWHERE,
    renumber() {},
  },
  selected: {
    acceptsInside: ({ view }) => !view.occluder,
    renumber: renumberList,
  },
  touched: {
    acceptsInside: ({ mesh }) => !mesh.cull,
    renumber: renumberList,
  },
  picked: {
    extent({ view, tracer, mesh }) {
      const cursor = pickCursor(checkCursor(view), tracer.lens, mesh.corners);
      return cursorExtent(cursor, mesh.corners);
    },
    renumber(picked, numbers) {
      picked.primitive = numbers[picked.primitive];
    },
  },
  nearest: {
    extent: ({ view }) => cursorExtent(checkCursor(view), 1),
    renumber(nearest, numbers) {
      nearest.vertex = numbers[nearest.vertex];
    },
  },
};

/** Lists the vertices of some primitives, corner by corner. Both lists count through the instances. */
function listVertices(
  range: PrimitiveRange,
  { mesh, scratch }: RunContext,
  output: Output,
  primitives: Uint32Array,
): Uint32Array {
  const { indices, corners, count } = range;
  if (corners === 1 && !indices) return primitives;

  const length = corners * primitives.length;
  const vertices = scratch(`the corners for '${output}'`, Uint32Array, length).subarray(0, length);
  for (let i = 0; i < primitives.length; i++) {
    const instance = mesh.instances ? Math.floor(primitives[i] / count) : 0;
    const primitive = primitives[i] - instance * count;
    const firstVertex = instance * mesh.positions.count;
    for (let corner = 0; corner < corners; corner++) {
      vertices[corners * i + corner] = firstVertex + cornerVertex(range, primitive, corner);
    }
  }
  return vertices;
}

/** A part is a plain list of primitives, with no indices or instances. */
function createPart(whole: Mesh, vertices: Uint32Array, complete: MeshPart['complete']): MeshPart {
  const positions = { ...whole.positions, count: vertices.length };
  const mesh = { ...whole, positions, indices: undefined, instances: undefined, isStrip: false };
  return { mesh, vertices, complete };
}

/** Chooses the primitives whose boxes reach what an output looks at. Returns undefined where they are too many. */
function choosePartInView(tree: BoxTree, context: RunContext, output: CollectedOutput): MeshPart | undefined {
  const use = INDEX_USES[output] as IndexUse<unknown>;
  const { mesh, tracer, scratch } = context;
  const region = use.extent ? undefined : context.region();
  const extent = use.extent ? use.extent(context) : region!.box;
  const boxTest = new BoxTest(tracer.lens, extentInNpc(tracer.lens, extent), region);
  const found = tree.search(boxTest, {
    matrices: tracer,
    instanceCount: instanceCount(mesh),
    acceptsInside: use.acceptsInside?.(context) ?? false,
    maxCandidates: BREAK_EVEN * instanceCount(mesh) * tree.range.count,
  });
  if (!found) return undefined;

  const { candidates, accepted } = found;
  const space = scratch(`the numbers for '${output}'`, Uint32Array, candidates.count);
  const primitives = space.subarray(0, candidates.count);
  tree.listInOrder(candidates, [], primitives);

  const vertices = listVertices(tree.range, context, output, primitives);
  return createPart(mesh, vertices, (value) => {
    if (value) use.renumber(value, primitives);
    if (accepted.count === 0) return value;

    // Only an output that is a list accepts primitives untested. They join the candidates that have passed.
    const passed = value as Uint32Array;
    const merged = allocate(Uint32Array, accepted.count + passed.length, 'a list of results');
    tree.listInOrder(accepted, passed, merged);
    return merged;
  });
}

/** Lists the nearest triangle at the cursor, and any that may tie with it. */
function castCursorRay(tree: BoxTree, context: RunContext): Uint32Array {
  const { mesh, tracer, scratch } = context;
  const query = buildPickQuery(context);
  if (!hasCursor(query.cursor)) return new Uint32Array(0);

  const leafCorners = 3 * tree.shape.perLeaf;
  return castRay(tree, new Ray(tracer.lens, query.cursor, query.ranking), {
    positions: mesh.positions,
    matrices: tracer,
    instanceCount: instanceCount(mesh),
    leafVertices: scratch('the corners of a leaf', Uint32Array, leafCorners),
    leafPoints: scratch('the points of a leaf', Float64Array, 4 * leafCorners),
    findHit: (vertices) => findHit(query, vertices),
  });
}

/** Chooses the triangles that can win a pick. */
function choosePartOnRay(tree: BoxTree, context: RunContext): MeshPart {
  const use = INDEX_USES.picked as IndexUse<unknown>;
  const triangles = castCursorRay(tree, context);
  const vertices = listVertices(tree.range, context, 'picked', triangles);
  return createPart(context.mesh, vertices, (picked) => {
    if (picked) {
      use.renumber(picked, triangles);
      return picked;
    }
    // Should f32 lose the hit that the ray found, a triangle that the ray passed over may win: the part has no answer.
    return triangles.length > 0 ? undefined : null;
  });
}

/** This is a function of its own so that its closure does not keep the build's points alive. */
function createChooser(trees: Map<Output, BoxTree>): Path['choose'] {
  return (context, output) => {
    const tree = trees.get(output);
    if (!tree) return undefined;
    const picksTriangles = output === 'picked' && tree.range.corners === 3;
    return picksTriangles ? choosePartOnRay(tree, context) : choosePartInView(tree, context, output);
  };
}

/** Builds the trees that some outputs need: one of the vertices, one of the primitives, or both. */
export function* buildCpuIndex(mesh: Mesh, outputs: Output[]): Task<Path['choose']> {
  const indexed = outputs.filter((output) => !isPerVertex(output) && INDEX_USES[output]);
  if (indexed.length === 0) return undefined;

  const points = yield* packPoints(mesh.positions);
  // The primitives of a point cloud are just its vertices, so one tree serves all its outputs.
  const hasOneTree = isPointCloud(mesh);
  const trees = new Map<Output, BoxTree>();
  let vertexTree: BoxTree | undefined;
  let primitiveTree: BoxTree | undefined;
  for (const output of indexed) {
    if (outputTraits(output).over === 'primitives' && !hasOneTree) {
      primitiveTree ??= yield* BoxTree.build(
        points,
        allPrimitives(mesh, mesh.indices && indexArray(mesh.indices)),
      );
      trees.set(output, primitiveTree);
    } else {
      vertexTree ??= yield* BoxTree.build(points, allVertices(mesh));
      trees.set(output, vertexTree);
    }
  }
  return createChooser(trees);
}
