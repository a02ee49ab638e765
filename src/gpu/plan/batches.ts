// Cuts a mesh's primitives, vertices or instances into batches that fit the bindings.
import { instanceCount } from '../../geometry/mesh.ts';
import { outputTraits } from '../../geometry/outputs.ts';
import { primitiveCount } from '../../geometry/topology.ts';
import { ASSEMBLED, countsOf, GATHERED, REPEATED, type Subject, traitsOf } from './assembly.ts';
import { Batch } from './batch.ts';
import type { Planner } from './planner.ts';
import { planStrips } from './strips.ts';
import { elementsPerBinding, tiles } from './tiles.ts';
import { roundUp } from './usage.ts';
import { STAGE_BYTES } from './vertices.ts';

/** A dispatch can start a thread for each, with a few to spare. */
const MAX_BATCH = 8_000_000;

/** An index takes 5 bytes for each thing, and may take 8 for each primitive: so not always one for the vertices too. */
function isWorthIndexing(job: Planner, { kind }: Subject): boolean {
  const { request, mesh } = job.whole ?? job;
  if (!request.spatialIndex || kind === 'instances') return false;
  if (kind === 'primitives' || (mesh.corners === 1 && !mesh.indices)) return true;
  const both = request.outputs.some(({ name }) => outputTraits(name).over === 'primitives');
  return !both || 5 * mesh.positions.count <= 3 * primitiveCount(mesh);
}

/** There is always one, even if it has no room: the draw arguments must still be written. */
export function planBatches(job: Planner, subject: Subject): Batch[] {
  const { mesh, tuning } = job;
  const { vertices, primitives } = countsOf(mesh, subject);
  const assembled = subject.kind === 'primitives';
  const corners = assembled ? mesh.corners : 1;
  const given = assembled && mesh.indices ? job.input(mesh.indices) : undefined;
  const strips = mesh.strip && given && primitives > 0 ? planStrips(job, given) : undefined;

  const { stride, bytes, components } = job.fetched('positions');
  const fetched =
    subject.withPositions && subject.kind !== 'instances'
      ? Math.max(stride, roundUp(bytes * components, 4))
      : 0;
  // Every output must cut the mesh alike to share a spatial index, so then each allows for the most that any needs.
  const least = job.request.spatialIndex ? 16 : 4;
  const widest = Math.max(least, fetched, ...subject.stages.map((stage) => STAGE_BYTES[stage]));
  const maxVertices = elementsPerBinding(tuning.maxBinding, widest);
  const isGathered = !!given && vertices > maxVertices;
  // Indexed corners are bound by the vertex, so only their indices grow with the batch.
  const perPrimitive = Math.max(least, subject.bytesEach ?? 0, corners * (given && !isGathered ? 4 : widest));
  const limit = Math.min(MAX_BATCH, elementsPerBinding(tuning.maxBinding, perPrimitive));
  const maxInstances = mesh.instances ? elementsPerBinding(tuning.maxBinding, mesh.instances.stride) : 1;
  const all = tiles(instanceCount(mesh), primitives, limit, Math.min(maxVertices / vertices, maxInstances));
  const [first = { firstInstance: 0, instances: 0, first: 0, count: 0 }, ...rest] = all;

  const traits =
    (assembled ? traitsOf(mesh) : 0) | (mesh.instances ? REPEATED : 0) | (isGathered ? GATHERED : 0);
  const assembly = {
    ...subject,
    corners,
    traits,
    indexed: first.count > 0 && !(traits & (GATHERED | ASSEMBLED)) && isWorthIndexing(job, subject),
    indices: strips?.list ?? given,
    strips: strips?.steps ?? [],
  };
  return [first, ...rest].map((tile, ordinal) => new Batch(job, assembly, tile, ordinal));
}
