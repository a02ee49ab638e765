// The picker, as its user sees it. A call checks its arguments, walks the scene for the items that are near the cursor
// or the region, and hands those to pick.ts or select.ts.
import type { Camera, Intersection, Object3D } from 'three';
import type { Engine } from '../../gpu/engine.ts';
import { checkObject } from '../../math/check.ts';
import { ClipspaceError, refuse } from '../../math/error.ts';
import type { Plane } from '../../math/types.ts';
import { BoxTest } from '../../spatial/box-test.ts';
import { boundaryPlane, FACE_COUNT } from '../../viewing/boundaries.ts';
import { checkCursor, cursorExtent, extentInNpc } from '../../viewing/cursor.ts';
import type { Extent } from '../../viewing/extent.ts';
import { buildLens, type Lens } from '../../viewing/lens.ts';
import { buildRegion, shareRegionPoints } from '../../viewing/region.ts';
import type { View, Viewport } from '../../viewing/view.ts';
import { buildWorldView, checkCamera } from '../view.ts';
import { GeometryCache } from './cache.ts';
import type { PickerCall } from './draw-tests.ts';
import { findRenderedStyle } from './draws.ts';
import { GpuTester } from './gpu.ts';
import type { SceneSearch } from './search.ts';
import { pick } from './pick.ts';
import { select } from './select.ts';
import { type SkipObject, type WalkedScene, walkScene } from './walk.ts';

/**
 * Picks and selects what three.js draws of a scene. The viewport, the cursor and the region are in the page's pixels.
 * Each call answers for the scene as it is at the call, with its world matrices as they are, and calls may overlap.
 */
export interface Picker {
  /**
   * Finds the nearest hit at the cursor.
   *
   * @param camera - The camera that the scene is drawn with. It must not be an `ArrayCamera`.
   * @param viewport - The canvas's `width` and `height` in CSS pixels, and the `x` and `y` of its top left corner, by
   *   default 0.
   * @param cursor - The pointer's `x` and `y`, in the same pixels. A point or a line must come within `radius` pixels,
   *   by default 4.
   * @returns The hit, as `Raycaster` would describe it; or null.
   */
  pick(
    camera: Camera,
    viewport: { width: number; height: number; x?: number; y?: number },
    cursor: { x: number; y: number; radius?: number },
  ): Promise<Intersection | null>;
  /**
   * Finds the nearest hit on each object or instance at the cursor.
   *
   * @param camera - The camera that the scene is drawn with.
   * @param viewport - The canvas's `width`, `height`, `x` and `y`, as for `picker.pick`.
   * @param cursor - The pointer's `x`, `y` and `radius`, as for `picker.pick`.
   * @returns The hits, nearest first.
   */
  pickAll(
    camera: Camera,
    viewport: { width: number; height: number; x?: number; y?: number },
    cursor: { x: number; y: number; radius?: number },
  ): Promise<Intersection[]>;
  /**
   * Finds each object or instance that a region touches, hidden behind others or not.
   *
   * @param camera - The camera that the scene is drawn with.
   * @param viewport - The canvas's `width`, `height`, `x` and `y`, as for `picker.pick`.
   * @param region - x0, y0, x1, y1 and so on, in the same pixels: two points for a rectangle, or more for a lasso.
   * @param options - If `whole` is true, every drawn vertex must be in the region. By default it is false.
   * @returns A list in the scene's order. Each entry has the `object`, with an `instanceId` for one of an
   *   `InstancedMesh`, or a `batchId` for one of a `BatchedMesh`.
   */
  select(
    camera: Camera,
    viewport: { width: number; height: number; x?: number; y?: number },
    region: ArrayLike<number>,
    options?: { whole?: boolean },
  ): Promise<{ object: Object3D; instanceId?: number; batchId?: number }[]>;
  /** The objects that the latest call could not place, and so left out. */
  readonly skipped: readonly {
    /** The object, which is listed once. */
    object: Object3D;
    /** Why it was left out, in words. */
    reason: string;
  }[];
  /** Lets go of every job. The scene and the engine are left alone. */
  destroy(): void;
}

/** A guess at how many places one selection looks up in its region. It sizes a lasso's grid, and changes no answer. */
const REGION_LOOKUPS = 65536;

type PickerOptions = NonNullable<Parameters<typeof createPicker>[1]>;

interface SkippedObject {
  object: Object3D;
  reason: string;
}

/** What a picker keeps from one call to the next. */
interface PickerState extends WalkedScene {
  gpu?: GpuTester;
  /** The objects that the latest call skipped. */
  skipped: SkippedObject[];
  /** Once the picker is destroyed, every call rejects with this. */
  failure?: ClipspaceError;
}

/** Builds the six planes of the view volume, with its sides moved in to an extent of NPC. */
function buildFocusPlanes(lens: Lens, [x0, y0, x1, y1]: Extent): Plane[] {
  const narrowed = {
    ...lens,
    low: lens.low.with(0, x0).with(1, y0),
    high: lens.high.with(0, x1).with(1, y1),
  };
  const planes: Plane[] = [];
  for (let face = 0; face < FACE_COUNT; face++) planes.push(boundaryPlane(narrowed, face));
  return planes;
}

/** Words the reason why an object is skipped. An error that is not ours came from reading the object. */
function describeFault(error: unknown): string {
  if (error instanceof ClipspaceError) return error.message;
  return `Cannot place an object that threw an error when it was read (${String(error)}).`;
}

/** Creates a function that adds an object to `skipped`, once, with the first reason that it is given. */
function createSkip(skipped: SkippedObject[]): SkipObject {
  const listed = new Set<Object3D>();
  return (object, error) => {
    if (listed.has(object)) return;
    listed.add(object);
    skipped.push({ object, reason: describeFault(error) });
  };
}

/** Checks what every call has in common, and returns the camera's view of the world. */
function checkCall(state: PickerState, camera: Camera, viewport: Viewport): View {
  if (state.failure) throw state.failure;
  checkCamera(camera, viewport);
  return buildWorldView(camera, viewport);
}

/** Walks the scene for the items whose boxes reach inside the planes. */
function startCall(state: PickerState, camera: Camera, view: View, planes: Plane[]): PickerCall {
  state.skipped = [];
  const skip = createSkip(state.skipped);
  const search: SceneSearch = { camera, planes, findStyle: findRenderedStyle, found: [] };
  walkScene(state, search, skip);

  const hasPixels = view.viewport.width > 0 && view.viewport.height > 0;
  return { camera, view, items: hasPixels ? search.found : [], gpu: state.gpu, skip };
}

function startPick(
  state: PickerState,
  camera: Camera,
  viewport: Viewport,
  given: View['cursor'],
): PickerCall {
  const view = checkCall(state, camera, viewport);
  const lens = buildLens(view);
  const cursor = checkCursor({ ...view, cursor: checkObject(given, 'cursor') });
  // The scene may hold points, which have one corner, so the focus takes in the cursor's radius.
  const focus = extentInNpc(lens, cursorExtent(cursor, 1));
  return startCall(state, camera, { ...view, cursor }, buildFocusPlanes(lens, focus));
}

function checkOptions(options: PickerOptions): PickerOptions {
  const { engine, filter } = checkObject(options, 'options');
  // An easy mistake is to pass the engine itself in place of the options.
  if ('prepare' in options) refuse('options', options, '{ engine }');
  if (engine && typeof engine.prepare !== 'function') {
    refuse('options.engine', engine, 'what createEngine resolves to');
  }
  if (filter !== undefined && typeof filter !== 'function') {
    refuse('options.filter', filter, 'a function that returns false for an object to leave out');
  }
  return { engine, filter };
}

/**
 * Creates a picker, which finds what is at the cursor or in a region of a three.js scene.
 *
 * @param root - A scene, or any other object. The picker answers for it and all that is under it, and notices changes
 *   by itself.
 * @param options - An engine to share the work with, and a filter of the objects.
 * @example
 * ```ts
 * const picker = createPicker(scene, { filter: (object) => !object.userData.isHelper });
 * const viewport = { width: canvas.clientWidth, height: canvas.clientHeight };
 * const hit = await picker.pick(camera, viewport, { x: 400, y: 300 });
 * const inBox = await picker.select(camera, viewport, [100, 80, 400, 300]);
 * ```
 */
export function createPicker(
  root: Object3D,
  options: {
    /** With this, heavy meshes that move are tested on the GPU. The picker never destroys it. */
    engine?: Engine;
    /**
     * Each call asks this about the objects, from the root down. It returns false to leave one out, with all that is
     * under it.
     */
    filter?: (object: Object3D) => boolean;
  } = {},
): Picker {
  if (!root?.isObject3D) refuse('root', root, 'a three.js Object3D, such as a Scene');
  const { engine, filter } = checkOptions(options);
  const state: PickerState = {
    root,
    filter,
    cache: new GeometryCache(),
    gpu: engine ? new GpuTester(engine) : undefined,
    skipped: [],
  };

  return {
    async pick(camera, viewport, cursor) {
      const hits = await pick(startPick(state, camera, viewport, cursor), 'nearest');
      return hits[0] ?? null;
    },
    async pickAll(camera, viewport, cursor) {
      return pick(startPick(state, camera, viewport, cursor), 'all');
    },
    async select(camera, viewport, points, options = {}) {
      const view = checkCall(state, camera, viewport);
      const { whole = false } = checkObject(options, 'options');
      if (typeof whole !== 'boolean') refuse('options.whole', whole, 'true or false');

      const lens = buildLens(view);
      const region = buildRegion(points, REGION_LOOKUPS);
      const focus = extentInNpc(lens, region.box);
      const viewWithRegion = { ...view, region: points && shareRegionPoints(points, region) };
      const call = startCall(state, camera, viewWithRegion, buildFocusPlanes(lens, focus));
      return select(call, new BoxTest(lens, focus, region), { whole });
    },
    get skipped() {
      return state.skipped;
    },
    destroy() {
      state.failure = new ClipspaceError('destroyed', 'The picker has been destroyed. Create a new one.');
      state.skipped = [];
      // No geometry has been used since the last walk ended, so this drops them all.
      state.cache.dropUnused();
    },
  };
}
