// The table of outputs, by which a request gets the GPU's side of each output that it names.
import type { Mesh } from '../../geometry/mesh.ts';
import { type Output, trimMesh } from '../../geometry/outputs.ts';
import { withoutRestarts } from '../../geometry/topology.ts';
import type { GpuOutput } from '../plan/output.ts';
import type { JobRequest } from '../plan/request.ts';
import { bounds } from './bounds.ts';
import { clipped } from './clipped.ts';
import { nearest } from './nearest.ts';
import { normals } from './normals.ts';
import { picked } from './picked.ts';
import { selected } from './selected.ts';
import { stage } from './stage.ts';
import { touched } from './touched.ts';
import { visible } from './visible.ts';
import { visibleInstances } from './visible-instances.ts';

const TABLE: { [O in Output]: GpuOutput<O> } = {
  clip: /* @__PURE__ */ stage('clip'),
  codes: /* @__PURE__ */ stage('codes'),
  ndc: /* @__PURE__ */ stage('ndc'),
  window: /* @__PURE__ */ stage('window'),
  normals,
  visible,
  clipped,
  bounds,
  selected,
  picked,
  visibleInstances,
  nearest,
  touched,
};

export function buildRequest(mesh: Mesh, names: Output[], staged: boolean): JobRequest<GpuOutput> {
  const trimmed = withoutRestarts(trimMesh(names, mesh));
  const outputs = names.map((name) => TABLE[name]);
  return { mesh: trimmed, outputs, staged };
}
