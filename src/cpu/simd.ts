// Runs blocks of vertices through the WebAssembly kernel.
import { createGatherer } from '../geometry/decode.ts';
import { vertexCount } from '../geometry/mesh.ts';
import { padColumns, planesAsRows } from '../viewing/packing.ts';
import type { Sweep } from './collector.ts';
import { blockLoaderOf } from './block-loader.ts';
import { loadSimd, loadView } from './wasm.ts';

/** The tracer supplies each instance's matrices, in f64. */
export const sweepWithSimd: Sweep = (mesh, tracer, stages, visit) => {
  const simd = loadSimd()!;
  const { constants, floats, words } = simd;
  const [matrix, planes] = [constants.matrix / 4, constants.planes / 4];
  loadView(simd, tracer.lens);
  floats.fill(0, planes, planes + 32);
  const addresses = [constants.clip, constants.ndc, constants.window, constants.normals];
  const [clip, ndc, window, normals] = addresses.map((at) => floats.subarray(at / 4));
  const codes = words.subarray(constants.codes / 4);

  const [{ part }, perInstance] = [tracer, mesh.positions.count];
  const positions = blockLoaderOf(simd, mesh, 'positions', tracer.poser);
  const gather = part && createGatherer(mesh.positions);
  const directions = stages.has('normals') && blockLoaderOf(simd, mesh, 'normals', tracer.normalPoser);
  const [withPlanes, withStages] = [tracer.planes.length > 0, stages.has('clip') || stages.has('ndc')];
  const [at, stride] = part ? [constants.unpacked, 16] : [positions.at, positions.stride];
  const total = part?.length ?? vertexCount(mesh);
  for (let first = 0, count; first < total; first += count) {
    tracer.enter(Math.floor((part ? part[first] : first) / perInstance));
    const base = tracer.instance * perInstance;
    if (part) {
      const most = Math.min(constants.BLOCK, total - first);
      for (count = 1; count < most && part[first + count] < base + perInstance;) count++;
      gather!(part.subarray(first), count, base, floats.subarray(at / 4));
    } else {
      count = Math.min(constants.BLOCK, base + perInstance - first);
      positions.load(first - base, count);
    }
    planesAsRows(tracer.planes, floats, planes);
    floats.set(tracer.composite, matrix);
    simd.run.vertices(at, count, stride, positions.components, withPlanes, withStages);
    if (directions) {
      floats.fill(0, matrix, matrix + 16);
      padColumns(tracer.normalMatrix, floats, matrix);
      directions.load(first - base, count);
      simd.run.turnNormals(directions.at, count, directions.stride);
    }
    visit({ first, count, clip, codes, ndc, window, normals });
  }
};
