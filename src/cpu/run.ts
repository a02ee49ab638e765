// A whole call on the CPU. Its outputs share one pass over all the vertices, except that an output for which a spatial
// index can choose a small part gets a pass of its own, over that part.
import { requireArray } from '../geometry/decode.ts';
import type { Geometry } from '../geometry/geometry.ts';
import { allocate, type ArrayType } from '../geometry/memory.ts';
import { buildMesh, isPointCloud, type Mesh, vertexCount } from '../geometry/mesh.ts';
import {
  checkOutputs,
  createVertexArrays,
  type FloatArray,
  isPerVertex,
  type Output,
  type TransformOptions,
  trimMesh,
} from '../geometry/outputs.ts';
import { buildRegion, type Region } from '../viewing/region.ts';
import type { View } from '../viewing/view.ts';
import type { RunContext, ScratchArray, Sweep } from './collector.ts';
import type { CollectedOutput } from './outputs/table.ts';
import { type MeshPart, preparePass, type Results } from './pass.ts';
import { Tracer } from './tracer.ts';

/** How a call is computed. The reference, `transformCpu` and a CPU job differ only in this. */
export interface Path {
  /** The type of the result's arrays of floats. */
  floats: ArrayType<FloatArray>;
  sweep: Sweep;
  /** A job keeps its arrays to work in here, between calls. */
  scratch?: Map<string, ScratchArray>;
  /**
   * A spatial index chooses the part of the mesh that can matter to an output, or undefined to have all of it swept.
   */
  choose?(context: RunContext, output: CollectedOutput): MeshPart | undefined;
}

function createRunContext(mesh: Mesh, view: View, { floats, scratch }: Path): RunContext {
  let region: Region | undefined;
  return {
    mesh,
    view,
    tracer: new Tracer(mesh, view),
    floats,
    isPointCloud: isPointCloud(mesh),
    region() {
      region ??= buildRegion(view.region, vertexCount(mesh));
      return region;
    },
    scratch(name, type, length) {
      const kept = scratch?.get(name);
      const array = kept && kept.length >= length ? kept : allocate(type, length, name);
      scratch?.set(name, array);
      return array as never;
    },
  };
}

/** Computes some outputs of a mesh, which has been trimmed to what they read. */
export function runMesh(
  mesh: Mesh,
  view: View,
  outputs: Output[],
  into: TransformOptions<Output, FloatArray>['into'],
  path: Path,
): Results {
  const context = createRunContext(mesh, view, path);
  // This refuses a GPUBuffer before `into` is touched.
  if (mesh.indices) requireArray(mesh.indices);
  const result = createVertexArrays(vertexCount(mesh), outputs, path.floats, into);

  // Every pass is prepared before any runs, so the whole view has been checked before anything is written.
  const passes: (() => void)[] = [];
  const wholeMeshOutputs: Output[] = [];
  for (const output of outputs) {
    const part = isPerVertex(output) ? undefined : path.choose?.(context, output);
    if (part) passes.push(preparePass(context, path.sweep, [output], result, part));
    else wholeMeshOutputs.push(output);
    // Adding the key here keeps the order of the outputs, whichever pass comes first.
    result[output] ??= undefined;
  }
  if (wholeMeshOutputs.length > 0) passes.push(preparePass(context, path.sweep, wholeMeshOutputs, result));

  for (const runPass of passes) runPass();
  return result;
}

/** Checks a geometry and the options, and computes the outputs that they ask for. */
export function runGeometry(
  geometry: Geometry,
  view: View,
  options: TransformOptions<Output, FloatArray>,
  path: Path,
): Results {
  const mesh = buildMesh(geometry);
  const outputs = checkOutputs(options, mesh);
  return runMesh(trimMesh(outputs, mesh), view, outputs, options.into, path);
}
