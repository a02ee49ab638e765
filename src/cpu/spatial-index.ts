// A CPU job's spatial index. It only chooses a part of the mesh. The code that would have run on the whole then runs on
// that, in the same order and with the same arithmetic, which is why the results are the same to the bit.
import type { Task } from '../spatial/background.ts';
import { BoxTest } from '../spatial/box-test.ts';
import { packPoints, cornerOf, type PrimitiveRange } from '../spatial/packed-points.ts';
import { indexArray } from '../geometry/indices.ts';
import { allocate } from '../geometry/memory.ts';
import { instanceCount, type Mesh } from '../geometry/mesh.ts';
import {
  type FloatArray,
  isPerVertex,
  type Output,
  type Outputs,
  type Picked,
  outputTraits,
} from '../geometry/outputs.ts';
import { primitiveCount } from '../geometry/topology.ts';
import { pickCursor, checkCursor, extentInNpc, cursorExtent } from '../viewing/cursor.ts';
import { EVERYWHERE, type Extent } from '../viewing/extent.ts';
import { BoxTree } from '../spatial/box-tree.ts';
import { cast } from '../spatial/cast.ts';
import type { RunContext } from './collector.ts';
import type { CollectedOutput } from './outputs/table.ts';
import type { MeshPart } from './pass.ts';
import type { Path } from './run.ts';

/** Where more than this share would need a test each, the plain way is quicker. */
const BREAK_EVEN = 1 / 4;

/** What an output asks of the index. */
interface Query<Value> {
  /** The extent of DC that it looks at. Without one, it looks at the region. */
  reach?(frame: RunContext): Extent;
  /** Of a list: whether all that is inside and in the region belongs to it, untested. */
  takesInside?(frame: RunContext): boolean;
  /** Gives what it names in the part their numbers in the whole. */
  renumber(value: NonNullable<Value>, numbers: Uint32Array): void;
}

function renumberList(list: Uint32Array, numbers: Uint32Array): void {
  for (let i = 0; i < list.length; i++) list[i] = numbers[list[i]];
}

const QUERIES: { [O in CollectedOutput]?: Query<Outputs<FloatArray>[O]> } = {
  visible: { reach: () => EVERYWHERE, takesInside: ({ mesh }) => !mesh.cull, renumber: renumberList },
  clipped: { reach: () => EVERYWHERE, renumber: ({ source }, numbers) => renumberList(source, numbers) },
  bounds: { reach: () => EVERYWHERE, renumber() {} },
  selected: { takesInside: ({ view }) => !view.occluder, renumber: renumberList },
  touched: { takesInside: ({ mesh }) => !mesh.cull, renumber: renumberList },
  picked: {
    reach: ({ view, tracer, mesh }) =>
      cursorExtent(pickCursor(view, tracer.lens, mesh.corners), mesh.corners),
    renumber: (picked, numbers) => (picked.primitive = numbers[picked.primitive]),
  },
  nearest: {
    reach: ({ view }) => cursorExtent(checkCursor(view), 1),
    renumber: (nearest, numbers) => (nearest.vertex = numbers[nearest.vertex]),
  },
};

/** The vertices alone, or the primitives of a mesh that has no restarts. */
function runOf(mesh: Mesh, assembled: boolean): PrimitiveRange {
  const [corners, count] = assembled ? [mesh.corners, primitiveCount(mesh)] : [1, mesh.positions.count];
  const indices = assembled && mesh.indices ? indexArray(mesh.indices) : undefined;
  return { indices, first: 0, advance: mesh.strip ? 1 : corners, corners, capacity: count, count };
}

/** A list of some primitives, by their numbers through the instances. */
function partOf(
  tree: BoxTree,
  { scratch, mesh }: RunContext,
  output: Output,
  numbers: Uint32Array,
): Omit<MeshPart, 'complete'> {
  const { indices, corners, count } = tree.run;
  const length = corners * numbers.length;
  let vertices = numbers;
  if (corners > 1 || indices) {
    vertices = scratch(`the corners for '${output}'`, Uint32Array, length).subarray(0, length);
    for (let i = 0; i < numbers.length; i++) {
      const instance = mesh.instances ? Math.floor(numbers[i] / count) : 0;
      for (let k = 0; k < corners; k++)
        vertices[corners * i + k] =
          instance * mesh.positions.count + cornerOf(tree.run, numbers[i] - instance * count, k);
    }
  }
  const positions = { ...mesh.positions, count: length };
  return { mesh: { ...mesh, positions, indices: undefined, instances: undefined, strip: false }, vertices };
}

function partInReach(tree: BoxTree, frame: RunContext, output: CollectedOutput): MeshPart | undefined {
  const { reach, takesInside, renumber } = QUERIES[output] as Query<unknown>;
  const { mesh, tracer, scratch } = frame;
  const region = reach ? undefined : frame.region();
  const test = new BoxTest(tracer.lens, extentInNpc(tracer.lens, reach ? reach(frame) : region!.box), region);
  const instances = instanceCount(mesh);
  const found = tree.search(
    test,
    tracer,
    instances,
    !!takesInside?.(frame),
    BREAK_EVEN * instances * tree.run.count,
  );
  if (!found) return undefined;

  const { doubtful, inside } = found;
  const room = scratch(`the numbers for '${output}'`, Uint32Array, doubtful.count);
  const numbers = tree.sort(doubtful, [], room.subarray(0, doubtful.count));
  const complete = (value: unknown): unknown => {
    if (value) renumber(value, numbers);
    if (inside.count === 0) return value;
    const list = value as Uint32Array;
    return tree.sort(inside, list, allocate(Uint32Array, inside.count + list.length, 'a list of results'));
  };
  return { ...partOf(tree, frame, output, numbers), complete };
}

/** Should f32 lose the hit that the ray found, one that it passed over may win: then the part has no answer. */
function partOnRay(tree: BoxTree, frame: RunContext): MeshPart {
  const numbers = cast(tree, frame);
  const complete = (value: unknown): unknown => {
    if (value) QUERIES.picked!.renumber(value as Required<Picked>, numbers);
    return value ?? (numbers.length > 0 ? undefined : null);
  };
  return { ...partOf(tree, frame, 'picked', numbers), complete };
}

/** Builds what some outputs need: a tree of the vertices, one of the primitives, or both. */
export function* buildCpuIndex(mesh: Mesh, outputs: Output[]): Task<Path['choose']> {
  const indexed = outputs.filter((output) => !isPerVertex(output) && QUERIES[output]);
  if (indexed.length === 0) return undefined;
  const isAssembled = (output: Output): boolean =>
    outputTraits(output).over === 'primitives' && (mesh.corners > 1 || !!mesh.indices);
  const [cloud, trees] = [yield* packPoints(mesh.positions), new Map<boolean, BoxTree>()];
  for (const assembled of new Set(indexed.map(isAssembled)))
    trees.set(assembled, yield* BoxTree.build(cloud, runOf(mesh, assembled)));
  return chooser(new Map(indexed.map((output) => [output, trees.get(isAssembled(output))!])));
}

/** A function of its own, so that it does not keep the build's cloud alive. */
function chooser(trees: Map<Output, BoxTree>): Path['choose'] {
  return (frame, output) => {
    const tree = trees.get(output);
    if (!tree) return undefined;
    return output === 'picked' && tree.run.corners === 3
      ? partOnRay(tree, frame)
      : partInReach(tree, frame, output);
  };
}
