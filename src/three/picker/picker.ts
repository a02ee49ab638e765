import type { Camera, Intersection, Object3D } from 'three';
import { BoxTest } from '../../spatial/box-test.ts';
import type { Engine } from '../../gpu/engine.ts';
import { checkObject } from '../../math/check.ts';
import { ClipspaceError, refuse } from '../../math/error.ts';
import { boundaryPlane } from '../../viewing/centre.ts';
import { checkCursor, extentInNpc, cursorExtent } from '../../viewing/cursor.ts';
import type { Extent } from '../../viewing/extent.ts';
import { type Lens, buildLens } from '../../viewing/lens.ts';
import { buildRegion, sharedPoints } from '../../viewing/region.ts';
import type { View, Viewport } from '../../viewing/view.ts';
import { checkCamera, worldView } from '../view.ts';
import type { PickerCall } from './draw-tests.ts';
import { GeometryCache } from './cache.ts';
import { GpuTester } from './gpu.ts';
import { pick } from './pick.ts';
import { select } from './select.ts';
import type { SceneSearch } from './items.ts';
import { type SkipObject, walk } from './walk.ts';

/**
 * Picks and selects what three.js draws of a scene. The viewport, the cursor and the region are in the page's pixels.
 * Each call answers for the scene as it is at the call, with its world matrices as they are, and calls may overlap.
 */
export interface Picker {
  /** The nearest hit at the cursor, as `Raycaster` would describe it. A point or a line must come within `radius`, by default 4. */
  pick(
    camera: Camera,
    viewport: { width: number; height: number; x?: number; y?: number },
    cursor: { x: number; y: number; radius?: number },
  ): Promise<Intersection | null>;
  /** The nearest hit on each object or instance at the cursor, nearest first. */
  pickAll(
    camera: Camera,
    viewport: { width: number; height: number; x?: number; y?: number },
    cursor: { x: number; y: number; radius?: number },
  ): Promise<Intersection[]>;
  /**
   * In the scene's order, `{ object, instanceId?, batchId? }` for each object or instance that a region touches, hidden behind others or not. The region is
   * x0, y0, x1, y1 and so on: two points for a rectangle, or more for a lasso. With `whole`, every drawn vertex must be in it.
   */
  select(
    camera: Camera,
    viewport: { width: number; height: number; x?: number; y?: number },
    region: ArrayLike<number>,
    options?: { whole?: boolean },
  ): Promise<{ object: Object3D; instanceId?: number; batchId?: number }[]>;
  /** `{ object, reason }` for each object that the latest call could not place. */
  readonly skipped: readonly { object: Object3D; reason: string }[];
  /** Lets go of every job. The scene and the engine are left alone. */
  destroy(): void;
}

/** The planes of the view volume, with its sides moved in to an extent of NPC. */
function planesAround(lens: Lens, [x0, y0, x1, y1]: Extent): SceneSearch['planes'] {
  const narrowed = {
    ...lens,
    low: lens.low.with(0, x0).with(1, y0),
    high: lens.high.with(0, x1).with(1, y1),
  };
  return [0, 1, 2, 3, 4, 5].map((boundary) => boundaryPlane(narrowed, boundary));
}

/** A picker for any Object3D and all that is under it. With an `engine`, heavy meshes that move are tested on the GPU. */
export function createPicker(root: Object3D, options: { engine?: Engine } = {}): Picker {
  if (!root?.isObject3D) refuse('root', root, 'a three.js Object3D, such as a Scene');
  const { engine } = checkObject(options, 'options');
  if ('prepare' in options) refuse('options', options, '{ engine }');
  if (engine && typeof engine.prepare !== 'function')
    refuse('options.engine', engine, 'what createEngine resolves to');
  const [cache, gpu] = [new GeometryCache(), engine ? new GpuTester(engine) : undefined];
  let skipped: Picker['skipped'] = [];
  let failure: ClipspaceError | undefined;

  function viewFor(camera: Camera, viewport: Viewport): View {
    if (failure) throw failure;
    checkCamera(camera, viewport);
    return worldView(camera, viewport);
  }

  function callFor(camera: Camera, view: View, planes: SceneSearch['planes']): PickerCall {
    const [list, listed] = [[] as { object: Object3D; reason: string }[], new Set<Object3D>()];
    const skip: SkipObject = (object, error) => {
      if (!(error instanceof ClipspaceError)) throw error;
      if (listed.size < listed.add(object).size) list.push({ object, reason: error.message });
    };
    const search: SceneSearch = { camera, planes, found: [] };
    skipped = list;
    walk(root, search, cache, skip);
    const { width, height } = view.viewport;
    return { view, items: width > 0 && height > 0 ? search.found : [], gpu, skip };
  }

  function hitsAt(
    camera: Camera,
    viewport: Viewport,
    cursor: View['cursor'],
    firstOnly: boolean,
  ): Promise<Intersection[]> {
    const view = viewFor(camera, viewport);
    const [lens, checked] = [
      buildLens(view),
      checkCursor({ ...view, cursor: checkObject(cursor, 'cursor') }),
    ];
    const planes = planesAround(lens, extentInNpc(lens, cursorExtent(checked, 1)));
    return pick(callFor(camera, { ...view, cursor: checked }, planes), camera, firstOnly);
  }

  return {
    pick: async (camera, viewport, cursor) => (await hitsAt(camera, viewport, cursor, true))[0] ?? null,
    pickAll: async (camera, viewport, cursor) => hitsAt(camera, viewport, cursor, false),
    async select(camera, viewport, points, options = {}) {
      const [view, { whole = false }] = [viewFor(camera, viewport), checkObject(options, 'options')];
      if (typeof whole !== 'boolean') refuse('options.whole', whole, 'true or false');
      const [lens, region] = [buildLens(view), buildRegion(points, 2 ** 16)];
      const focus = extentInNpc(lens, region.box);
      const call = callFor(
        camera,
        { ...view, region: points && sharedPoints(points, region) },
        planesAround(lens, focus),
      );
      return select(call, new BoxTest(lens, focus, region), whole);
    },
    get skipped() {
      return skipped;
    },
    destroy() {
      failure = new ClipspaceError('destroyed', 'The picker has been destroyed. Create a new one.');
      skipped = [];
      cache.sweep();
    },
  };
}
