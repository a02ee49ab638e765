// A quick proof that an item draws something. One that is wholly in view can still be culled or clipped away, but most
// show a face among the first few triangles that are tried.
import { transformCpu } from '../../cpu/fast.ts';
import type { Geometry } from '../../geometry/geometry.ts';
import { sampleIndices } from '../../geometry/sample.ts';
import { multiplyInto } from '../../math/matrix.ts';
import type { Mat4 } from '../../math/types.ts';
import type { View } from '../../viewing/view.ts';
import type { Draw } from './draws.ts';
import type { SceneItem } from './search.ts';
import type { Submesh } from './submesh.ts';

/** The most triangles that are tried of each item. */
const SAMPLE_TRIANGLES = 12;

/** The most items whose samples go through one `transformCpu`, as its instances. */
const ITEMS_AT_ONCE = 1024;

/** Copies a few of an unposed draw's triangles. */
function buildSample({ submesh, geometry }: Draw): Geometry {
  const { source } = submesh.positions;
  const data: number[] = [];
  for (const primitive of sampleIndices(submesh.primitives, SAMPLE_TRIANGLES)) {
    for (let corner = 0; corner < 3; corner++) {
      const vertex = submesh.vertexAt(primitive, corner);
      const z = source.itemSize > 2 ? source.getZ(vertex) : 0;
      data.push(source.getX(vertex), source.getY(vertex), z);
    }
  }
  const { topology, cullMode } = geometry;
  return { positions: { data, format: 'float32x3' }, topology, cullMode };
}

/**
 * Adds to `drawn` the items that show a triangle of the sample. Their first draws must share a submesh and a
 * cull mode.
 */
function addIfSampleShows(items: SceneItem[], view: View, drawn: Set<SceneItem>): void {
  const { projection, orientation, viewport, convention } = view;
  const draw = items[0].draws[0];

  // Each item is an instance of the sample, placed in eye coordinates.
  const instances = new Float32Array(16 * items.length);
  const modelView = new Float64Array(16);
  for (let i = 0; i < items.length; i++) {
    multiplyInto(modelView, orientation as Mat4, items[i].model);
    instances.set(modelView, 16 * i);
  }

  const geometry = { ...buildSample(draw), instances };
  const { visible } = transformCpu(geometry, { projection, viewport, convention }, { outputs: ['visible'] });
  const trianglesPerItem = Math.min(draw.submesh.primitives, SAMPLE_TRIANGLES);
  for (const primitive of visible) drawn.add(items[Math.floor(primitive / trianglesPerItem)]);
}

/** Finds some of the items that draw something. All must lie wholly in the view. Those left out may draw or not. */
export function findSurelyDrawn(items: SceneItem[], view: View): Set<SceneItem> {
  const drawn = new Set<SceneItem>();

  // Group the items that can share a sample.
  const groupsByCullMode = {
    front: new Map<Submesh, SceneItem[]>(),
    back: new Map<Submesh, SceneItem[]>(),
  };
  for (const item of items) {
    const { submesh, clipPlanes, geometry } = item.draws[0];
    if (clipPlanes.length > 0) continue;
    if (geometry.cullMode === 'none') {
      drawn.add(item);
    } else if (!geometry.morph && !geometry.skin) {
      const groups = groupsByCullMode[geometry.cullMode!];
      const group = groups.get(submesh);
      if (group) group.push(item);
      else groups.set(submesh, [item]);
    }
  }

  for (const group of [...groupsByCullMode.front.values(), ...groupsByCullMode.back.values()]) {
    for (let first = 0; first < group.length; first += ITEMS_AT_ONCE) {
      addIfSampleShows(group.slice(first, first + ITEMS_AT_ONCE), view, drawn);
    }
  }
  return drawn;
}
