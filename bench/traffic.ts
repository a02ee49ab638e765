// Counts what a job asks of a real GPU, from its plan. Unlike a time, that is the same on every machine.
import { type Geometry, type Output, type PrepareOptions, transformCpu, type View } from 'clipspace';
import { buildMesh } from '../src/geometry/mesh.ts';
import { buildRequest } from '../src/gpu/outputs/table.ts';
import { type Plan, planJob } from '../src/gpu/plan/job.ts';
import { CELL_BYTES, planPyramid } from '../src/gpu/plan/pyramid.ts';
import type { Step, Store } from '../src/gpu/plan/step.ts';
import { tuningFor } from '../src/gpu/plan/tuning.ts';
import { isDepthPyramid, narrowsInstances } from '../src/viewing/instance-tests.ts';

export interface Traffic {
  dispatches: number;
  /** The narrowest heavy step has this many workgroups. */
  workgroups: number;
  /**
   * This counts every binding of every dispatch once, but only the used part of a compacted output. It leaves out
   * the cutting of primitives. It is undefined with a spatial index, where it depends on the view.
   */
  bytesMoved?: number;
  /** This counts the input and the outputs once, which is the least that any method could move. */
  leastBytes: number;
}

/** Plans are tuned for this stand-in, which is not a software adapter and has WebGPU's default binding size. */
const REAL_GPU = { limits: { maxStorageBufferBindingSize: 2 ** 27, maxBufferSize: 2 ** 32 } } as GPUDevice;

/** A depth image is taken to have one sample of 32 bits in each texel. */
export const DEPTH_BYTES = 4;

const COMPACTED_OUTPUTS: Output[] = ['visible', 'clipped', 'selected', 'touched', 'visibleInstances'];

function sum(values: Iterable<number>): number {
  let total = 0;
  for (const value of values) total += value;
  return total;
}

/** Returns the bytes that one survivor takes in the named buffer of a compacted output. */
function bytesPerSurvivor(bufferName: string, corners: number): number {
  switch (bufferName) {
    case 'source':
    case 'primitives':
    case 'numbers':
      return 4;
    case 'indices':
      return 4 * corners;
    case 'matrices':
      return 64;
    default:
      // The rest hold a vec4f for each corner.
      return 16 * corners;
  }
}

/** An output has a single store, unless it is compacted. Then it has several, by name. */
function isStore(buffers: object): buffers is Store {
  return 'usage' in buffers;
}

/** Runs the compacted outputs on the CPU, to find how many bytes of each of their stores this view fills. */
function measureCompactedBytes(
  plan: Plan,
  geometry: Geometry,
  view: View,
  corners: number,
): Map<Store, number> {
  const usedBytes = new Map<Store, number>();
  const outputs = [...plan.outputs.keys()].filter((name) => COMPACTED_OUTPUTS.includes(name));
  if (outputs.length === 0) return usedBytes;

  const result = transformCpu(geometry, view, { outputs });
  for (const [name, { buffers }] of plan.outputs) {
    if (isStore(buffers)) continue;
    const list = result[name as 'visible' | 'clipped'];
    const survivors = 'count' in list ? list.count : list.length;
    for (const [bufferName, store] of Object.entries(buffers)) {
      usedBytes.set(store, Math.min(store.size, survivors * bytesPerSurvivor(bufferName, corners)));
    }
  }
  return usedBytes;
}

/** Adds up the bytes that the steps bind, apart from the compacted outputs and what serves to cut primitives. */
function countBoundBytes(steps: Step[], compacted: Map<Store, number>): number {
  let bytes = 0;
  for (const { kernel, ranges, indirect } of steps) {
    if (indirect) continue;
    for (const { name } of kernel.shader.entries[kernel.entry].bindings) {
      const range = ranges[name];
      if (!range || name === 'crossings' || compacted.has(range.store)) continue;
      bytes += range.size;
    }
  }
  return bytes;
}

/** Adds up the bytes of the inputs, and of the outputs that are not compacted. */
function countInputAndOutputBytes(plan: Plan): number {
  // Interleaved inputs share a store, which counts once.
  const inputStores = new Set([...plan.inputs.values()].map((input) => input.store));
  let bytes = 0;
  for (const store of inputStores) bytes += store.size;
  for (const { buffers } of plan.outputs.values()) {
    if (isStore(buffers)) bytes += buffers.size;
  }
  return bytes;
}

/**
 * A heavy step works on the elements or on an index's boxes, and its size does not depend on the view. The other
 * steps only keep count.
 */
function isHeavy({ threads, params, indirect }: Step): boolean {
  if (indirect || threads <= 1) return false;
  return 'perThread' in params || 'corners' in params;
}

function countWorkgroups({ kernel, threads }: Step): number {
  const workgroupSize = kernel.shader.entries[kernel.entry].workgroupSize;
  return Math.ceil(threads / workgroupSize);
}

/** Lists the bytes of each level of the pyramid of an image. */
function listLevelBytes(width: number, height: number): number[] {
  return planPyramid(width, height).map((level) => CELL_BYTES * level.cells);
}

/** A job binds the whole pyramid of the view's `instanceOccluder`, which must be given here as its image. */
function countOccluderBytes({ instanceOccluder }: View): number {
  if (!instanceOccluder) return 0;
  if (isDepthPyramid(instanceOccluder)) throw new Error('Traffic is counted from an image, not a pyramid.');
  return sum(listLevelBytes(instanceOccluder.width, instanceOccluder.height));
}

/** Counts the building of a pyramid. Only its first step reads the image, so that is its one heavy step. */
export function countPyramidTraffic(width: number, height: number): Traffic {
  const levels = planPyramid(width, height);
  const levelBytes = listLevelBytes(width, height);
  const leastBytes = DEPTH_BYTES * width * height + sum(levelBytes);
  const [columns, rows] = levels[0].workgroups;
  return {
    dispatches: levels.length,
    workgroups: columns * rows,
    // Each level but the last is read once, to make the next.
    bytesMoved: leastBytes + sum(levelBytes.slice(0, -1)),
    leastBytes,
  };
}

export function countTraffic(geometry: Geometry, view: View, options: PrepareOptions): Traffic {
  const { outputs = ['window', 'codes'], passes, spatialIndex = false } = options;
  const mesh = buildMesh(geometry);
  const request = buildRequest(mesh, [...outputs], passes === 'staged');
  const plan = planJob({ ...request, spatialIndex }, tuningFor(REAL_GPU));

  // A plan with an index also has steps for the frames that go without it, which are not counted.
  const steps = plan.steps
    .filter(({ condition }) => !condition || condition.indexed === spatialIndex)
    .filter((step) => !step.narrowsInstances || narrowsInstances(view));
  const compacted = measureCompactedBytes(plan, geometry, view, mesh.corners);
  // These bytes depend on the view, and any method would move them.
  const viewBytes = sum(compacted.values()) + countOccluderBytes(view);
  return {
    dispatches: steps.length,
    workgroups: Math.min(...steps.filter(isHeavy).map(countWorkgroups)),
    bytesMoved: spatialIndex ? undefined : countBoundBytes(steps, compacted) + viewBytes,
    leastBytes: countInputAndOutputBytes(plan) + viewBytes,
  };
}
