// The cases of the check. An output or an option joins it with a row of the table.
import type { Output, OutputOptions } from 'clipspace';
import {
  asJob,
  byCapture,
  inChunks,
  type Method,
  withIndexBuffer,
  withPyramid,
  withSpatialIndex,
} from './methods.ts';
import {
  buildDistantLineScene,
  buildHalfFloatLineScene,
  buildHiddenInstanceScene,
  buildInstanceScene,
  buildNarrowPointScene,
  buildNarrowTriangleScene,
  buildPointScene,
  buildPosedScene,
  buildQuantisedStripScene,
  buildTriangleScene,
  type Scene,
} from './scenes.ts';

export interface CheckCase {
  name: string;
  buildScene(): Scene;
  method: Method;
  outputs: readonly Output[];
  /** A case that runs none of the engine's kernels has none. */
  passes?: OutputOptions['passes'];
}

/** A row of the table makes a case for each of its modes, or just one if it has no modes. */
interface Row extends Omit<CheckCase, 'passes'> {
  modes?: readonly OutputOptions['passes'][];
}

const BOTH_MODES = ['fused', 'staged'] as const;
const FUSED = ['fused'] as const;

const TABLE: Row[] = [
  {
    name: 'vertices in chunks',
    buildScene: buildTriangleScene,
    method: inChunks,
    outputs: ['clip', 'codes', 'ndc', 'window', 'normals', 'bounds'],
    modes: BOTH_MODES,
  },
  {
    name: 'points with clip planes, a lasso and an occluder',
    buildScene: buildPointScene,
    method: asJob,
    outputs: ['window', 'bounds', 'visible', 'selected', 'picked'],
    modes: FUSED,
  },
  {
    name: 'triangles with clip planes, a lasso and an occluder',
    buildScene: buildTriangleScene,
    method: asJob,
    outputs: ['visible', 'clipped', 'selected', 'picked', 'nearest', 'touched'],
    modes: BOTH_MODES,
  },
  {
    name: 'f16 line strips from an index buffer',
    buildScene: buildHalfFloatLineScene,
    method: withIndexBuffer,
    outputs: ['visible', 'clipped', 'picked'],
    modes: FUSED,
  },
  {
    name: "snorm16 triangle strips in OpenGL's convention",
    buildScene: buildQuantisedStripScene,
    method: inChunks,
    outputs: ['window', 'visible'],
    modes: FUSED,
  },
  {
    name: 'f64 lines far from the origin',
    buildScene: buildDistantLineScene,
    method: asJob,
    outputs: ['window', 'codes', 'visible'],
    modes: BOTH_MODES,
  },
  {
    name: 'morph targets and a skin',
    buildScene: buildPosedScene,
    method: asJob,
    outputs: ['window', 'codes', 'normals'],
    modes: BOTH_MODES,
  },
  {
    name: 'instances',
    buildScene: buildInstanceScene,
    method: asJob,
    outputs: ['window', 'normals', 'visible', 'visibleInstances'],
    modes: BOTH_MODES,
  },
  {
    name: 'instances with a depth pyramid and a range of sizes',
    buildScene: buildHiddenInstanceScene,
    method: withPyramid,
    outputs: ['visibleInstances'],
    modes: FUSED,
  },
  {
    name: 'points with a spatial index',
    buildScene: buildNarrowPointScene,
    method: withSpatialIndex,
    outputs: ['visible', 'selected', 'nearest'],
    modes: FUSED,
  },
  {
    name: 'triangles with a spatial index',
    buildScene: buildNarrowTriangleScene,
    method: withSpatialIndex,
    outputs: ['visible', 'picked'],
    modes: FUSED,
  },
  {
    name: 'capture of a vertex shader',
    buildScene: buildTriangleScene,
    method: byCapture,
    outputs: ['clip', 'codes', 'ndc', 'window'],
  },
];

function expandRow({ modes, ...row }: Row): CheckCase[] {
  if (!modes) return [row];
  return modes.map((passes) => ({ ...row, name: `${row.name}, ${passes}`, passes }));
}

export const CASES: readonly CheckCase[] = TABLE.flatMap(expandRow);
