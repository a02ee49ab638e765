import { transformCpu } from '../../cpu/fast.ts';
import { type BoxTest, INSIDE, OUTSIDE } from '../../spatial/box-test.ts';
import type { Geometry } from '../../geometry/geometry.ts';
import { sampleIndices } from '../../geometry/sample.ts';
import { multiplyInto } from '../../math/matrix.ts';
import type { Mat4 } from '../../math/types.ts';
import { ClipCode } from '../../viewing/clip-code.ts';
import type { View } from '../../viewing/view.ts';
import { runDrawTests, type PickerCall, type DrawTest, buildDrawTests } from './draw-tests.ts';
import type { Draw } from './draws.ts';
import type { Submesh } from './submesh.ts';
import type { SceneItem } from './items.ts';

/** The triangles of a sample, and the things that one sweep of it serves. */
const [SAMPLE, AT_ONCE] = [12, 1024];

/** Whether each vertex that the draw uses is in the view and the region, or is not drawn: invalid, or cut away by a clip plane. */
function isWhole({ draw: { submesh, geometry }, view }: DrawTest): boolean {
  const { codes, selected } = transformCpu(geometry, view, { outputs: ['codes', 'selected'] });
  for (const vertex of selected) codes[vertex] = ClipCode.INVALID;
  // The clip planes' bits are above that one.
  const isFine = (code: number): boolean => code >= ClipCode.INVALID;
  return submesh.indices?.every((vertex) => isFine(codes[vertex])) ?? codes.every(isFine);
}

/** A few of an unposed draw's triangles. */
function sampleFrom({ submesh, geometry: { topology, cullMode } }: Draw): Geometry {
  const { source } = submesh.positions;
  const vertices = sampleIndices(submesh.primitives, SAMPLE).flatMap((primitive) =>
    [0, 1, 2].map((k) => submesh.vertexAt(primitive, k)),
  );
  const data = vertices.flatMap((i) => [
    source.getX(i),
    source.getY(i),
    source.itemSize > 2 ? source.getZ(i) : 0,
  ]);
  return { positions: { data, format: 'float32x3' }, topology, cullMode };
}

/** Of some things that share a first draw but for their places, those that show a triangle of its sample. */
function facingTheEye(
  things: SceneItem[],
  { projection, orientation, viewport, convention }: View,
): SceneItem[] {
  const [[draw], modelView] = [things[0].draws, new Float64Array(16)];
  const instances = new Float32Array(16 * things.length);
  things.forEach(({ model }, i) =>
    instances.set(multiplyInto(modelView, orientation as Mat4, model), 16 * i),
  );
  const { visible } = transformCpu(
    { ...sampleFrom(draw), instances },
    { projection, viewport, convention },
    { outputs: ['visible'] },
  );
  return Array.from(
    visible,
    (primitive) => things[Math.floor(primitive / Math.min(draw.submesh.primitives, SAMPLE))],
  );
}

/** Of things that lie wholly in the view and the region, those that are soon seen to draw something. */
function surelyDrawn(things: SceneItem[], view: View): Set<SceneItem> {
  const drawn = new Set<SceneItem>();
  const sharing = { front: new Map<Submesh, SceneItem[]>(), back: new Map<Submesh, SceneItem[]>() };
  for (const thing of things) {
    const [{ submesh, clipPlanes, geometry }] = thing.draws;
    const bySubmesh = sharing[geometry.cullMode as keyof typeof sharing];
    if (clipPlanes.length > 0) continue;
    if (!bySubmesh) drawn.add(thing);
    else if (!geometry.morph && !geometry.skin)
      (bySubmesh.get(submesh) ?? bySubmesh.set(submesh, []).get(submesh)!).push(thing);
  }
  for (const alike of [...sharing.front.values(), ...sharing.back.values()])
    for (let first = 0; first < alike.length; first += AT_ONCE)
      for (const thing of facingTheEye(alike.slice(first, first + AT_ONCE), view)) drawn.add(thing);
  return drawn;
}

/** `test` is of the call's view and region. */
export async function select(call: PickerCall, test: BoxTest, whole: boolean): Promise<SceneItem['id'][]> {
  const { view, items, skip } = call;
  const [origin, box] = [Float32Array.of(0, 0, 0, 1), new Float32Array(8)];
  const [inside, questions]: [SceneItem[], DrawTest[]] = [[], []];
  for (const thing of items) {
    const { min, max } = thing.box;
    for (let i = 0; i < 3; i++) [box[i], box[4 + i]] = [(max[i] + min[i]) / 2, (max[i] - min[i]) / 2];
    test.enter(thing.model, origin);
    const verdict = test.test(box, 0, test.allTests);
    if (verdict === INSIDE) inside.push(thing);
    if (verdict === INSIDE || verdict === OUTSIDE) continue;
    try {
      const own = buildDrawTests(thing, view);
      if (!whole || own.every(isWhole)) questions.push(...own);
    } catch (error) {
      skip(thing.id.object, error);
    }
  }
  const touched = surelyDrawn(inside, view);
  for (const thing of inside)
    if (!touched.has(thing)) questions.push(...buildDrawTests(thing, { ...view, region: undefined }));
  await runDrawTests(
    call,
    questions,
    'touched',
    ({ item }) => !touched.has(item),
    ({ item }, { length }) => length > 0 && touched.add(item),
  );
  return items.filter((thing) => touched.has(thing)).map(({ id }) => id);
}
