// Runs blocks of vertices through the WebAssembly kernel.
import { instanceCount } from '../geometry/mesh.ts';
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

  const positions = blockLoaderOf(simd, mesh, 'positions', tracer.poser);
  const directions = mesh.normals && blockLoaderOf(simd, mesh, 'normals', tracer.normalPoser);
  const total = mesh.positions.count;
  const [withPlanes, withStages] = [tracer.planes.length > 0, stages.has('clip') || stages.has('ndc')];
  for (let instance = 0; instance < instanceCount(mesh); instance++) {
    tracer.enter(instance);
    planesAsRows(tracer.planes, floats, planes);
    for (let first = 0; first < total; first += constants.BLOCK) {
      const count = Math.min(constants.BLOCK, total - first);
      floats.set(tracer.composite, matrix);
      positions.load(first, count);
      simd.run.vertices(positions.at, count, positions.stride, positions.components, withPlanes, withStages);
      if (directions) {
        floats.fill(0, matrix, matrix + 16);
        padColumns(tracer.normalMatrix, floats, matrix);
        directions.load(first, count);
        simd.run.turnNormals(directions.at, count, directions.stride);
      }
      visit({ first: instance * total + first, count, clip, codes, ndc, window, normals });
    }
  }
};
