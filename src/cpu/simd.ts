// The sweep that runs blocks of vertices through the WebAssembly kernel.
import { createGatherer } from '../geometry/decode.ts';
import { vertexCount } from '../geometry/mesh.ts';
import { writePaddedColumns, writePlanesAsRows } from '../viewing/packing.ts';
import { type BlockLoader, createBlockLoader, UNPACKED_STRIDE } from './block-loader.ts';
import type { Sweep } from './collector.ts';
import type { Tracer } from './tracer.ts';
import { floatsAt, loadSimd, loadView, type Simd } from './wasm.ts';

/** The kernel has space for eight clip planes, of four floats each. */
const PLANE_FLOATS = 32;

/** Counts the vertices of a part, from `first` on, that are below `end`. It counts at least one and at most `most`. */
function countBelow(part: Uint32Array, first: number, end: number, most: number): number {
  let count = 1;
  while (count < most && part[first + count] < end) count++;
  return count;
}

/** Fills the kernel's `normals` for `count` vertices of the tracer's instance. It writes over the kernel's matrix. */
function turnNormals(simd: Simd, tracer: Tracer, loader: BlockLoader, first: number, count: number): void {
  const matrixAt = simd.constants.matrix / 4;
  simd.floats.fill(0, matrixAt, matrixAt + 16);
  writePaddedColumns(tracer.normalMatrix, simd.floats, matrixAt);
  loader.load(first, count);
  simd.run.turnNormals(loader.address, count, loader.stride);
}

/** Each block lies within one instance, whose matrices the tracer works out in f64. */
export const sweepWithSimd: Sweep = (mesh, tracer, stages, visit) => {
  const simd = loadSimd()!;
  const { constants, floats } = simd;
  const matrixAt = constants.matrix / 4;
  const planesAt = constants.planes / 4;
  loadView(simd, tracer.lens);
  floats.fill(0, planesAt, planesAt + PLANE_FLOATS);

  // The kernel leaves each block in these.
  const clip = floatsAt(simd, constants.clip);
  const codes = simd.words.subarray(constants.codes / 4);
  const ndc = floatsAt(simd, constants.ndc);
  const window = floatsAt(simd, constants.window);
  const normals = floatsAt(simd, constants.normals);

  // The vertices of a part are scattered, so they are gathered to `input` in place of being loaded.
  const { part } = tracer;
  const positionLoader = createBlockLoader(simd, mesh, 'positions', tracer.poser);
  const gather = part && createGatherer(mesh.positions);
  const normalLoader = stages.has('normals') && createBlockLoader(simd, mesh, 'normals', tracer.normalPoser);
  const address = part ? constants.input : positionLoader.address;
  const stride = part ? UNPACKED_STRIDE : positionLoader.stride;

  const withPlanes = tracer.planes.length > 0;
  const withClipAndNdc = stages.has('clip') || stages.has('ndc');
  const perInstance = mesh.positions.count;
  const total = part?.length ?? vertexCount(mesh);
  let first = 0;
  while (first < total) {
    const firstVertex = part ? part[first] : first;
    tracer.enter(Math.floor(firstVertex / perInstance));
    const instanceStart = tracer.instance * perInstance;
    const instanceEnd = instanceStart + perInstance;

    let count: number;
    if (part) {
      count = countBelow(part, first, instanceEnd, Math.min(constants.BLOCK, total - first));
      gather!(part.subarray(first), count, instanceStart, floatsAt(simd, address));
    } else {
      count = Math.min(constants.BLOCK, instanceEnd - first);
      positionLoader.load(first - instanceStart, count);
    }

    writePlanesAsRows(tracer.planes, floats, planesAt);
    floats.set(tracer.composite, matrixAt);
    simd.run.vertices(address, count, stride, positionLoader.components, withPlanes, withClipAndNdc);
    if (normalLoader) turnNormals(simd, tracer, normalLoader, first - instanceStart, count);
    visit({ first, count, clip, codes, ndc, window, normals, simd });
    first += count;
  }
};
