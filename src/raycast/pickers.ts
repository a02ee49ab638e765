// Keeps a picker for each submesh, and decides when one that has no pose gets its spatial index. A loop of rays never
// lets a background task run, so each ray that has to do without the index also works on it, for as long as it took.
import { type DepthRange, TrianglePicker } from '../cpu/triangle-picker.ts';
import type { Geometry } from '../geometry/geometry.ts';
import type { Picked } from '../geometry/outputs.ts';
import { ClipspaceError } from '../math/error.ts';
import {
  backgroundTimeout,
  QUIET_MILLISECONDS,
  SLICE_MILLISECONDS,
  type Task,
} from '../spatial/background.ts';
import { readVersion } from '../three/attributes.ts';
import { Memo } from '../three/memo.ts';
import type { Draw } from '../three/picker/draws.ts';
import type { Submesh } from '../three/picker/submesh.ts';
import type { View } from '../viewing/view.ts';

/** A ray that takes less than this is not worth a timer. */
const SLOW_MILLISECONDS = 0.5;

/** One version of a submesh's positions. */
class StillMesh {
  readonly #submesh: Submesh;
  readonly #version: number;
  readonly #picker: TrianglePicker;
  /** This is undefined once the index has been built. */
  #build?: Task;
  #sweepCount = 0;
  #hasTimer = false;

  constructor(submesh: Submesh, geometry: Geometry) {
    this.#submesh = submesh;
    this.#version = readVersion(submesh.positions.source);
    this.#picker = new TrianglePicker(geometry);
    this.#build = this.#picker.buildIndex();
  }

  /** Whether the geometry still has this submesh, with these positions. */
  get isCurrent(): boolean {
    const { jobs, positions } = this.#submesh;
    return !jobs.isDestroyed && this.#version === readVersion(positions.source);
  }

  pick(view: View, cullMode: GPUCullMode, depths: DepthRange): Required<Picked> | null {
    if (!this.#build) return this.#picker.pick(view, cullMode, depths);

    const start = performance.now();
    const picked = this.#picker.pick(view, cullMode, depths);
    const elapsed = performance.now() - start;

    // Positions that change before every ray should pay nothing towards an index.
    this.#sweepCount++;
    if (this.#sweepCount === 1) return picked;

    this.#buildFor(elapsed);
    if (elapsed > SLOW_MILLISECONDS && !this.#hasTimer) {
      this.#hasTimer = true;
      StillMesh.#buildInBackground(new WeakRef(this), QUIET_MILLISECONDS);
    }
    return picked;
  }

  #buildFor(milliseconds: number): void {
    const deadline = performance.now() + milliseconds;
    try {
      do {
        if (this.#build?.next().done) this.#build = undefined;
      } while (this.#build && performance.now() < deadline);
    } catch (error) {
      // Where there is no memory for an index, rays do without one.
      if (!(error instanceof ClipspaceError)) throw error;
      this.#build = undefined;
    }
  }

  /** Goes on with the build between a page's events. The timer keeps neither the mesh nor Node alive. */
  static #buildInBackground(reference: WeakRef<StillMesh>, delay: number): void {
    backgroundTimeout(() => {
      const mesh = reference.deref();
      if (!mesh?.isCurrent) return;
      mesh.#buildFor(SLICE_MILLISECONDS);
      if (mesh.#build) StillMesh.#buildInBackground(reference, 0);
    }, delay);
  }
}

const stillMeshes = /* @__PURE__ */ new WeakMap<Submesh, StillMesh>();
const posedPickers = /* @__PURE__ */ new WeakMap<Submesh, Memo<TrianglePicker>>();

/** Keeping the picker of a pose saves checking every index and every joint again. */
function findPosedPicker(submesh: Submesh, geometry: Geometry): TrianglePicker {
  if (!posedPickers.has(submesh)) posedPickers.set(submesh, new Memo());
  const jointMatrices = geometry.skin?.matrices as Float32Array | undefined;
  const kindOfPose = [Boolean(geometry.morph), jointMatrices?.length];
  const picker = posedPickers.get(submesh)!.get(kindOfPose, () => new TrianglePicker(geometry));
  picker.setPose(geometry);
  return picker;
}

/** Returns what picks among a draw's triangles, in its pose. */
export function findPicker({ submesh, geometry }: Draw): Pick<TrianglePicker, 'pick'> {
  if (geometry.morph || geometry.skin) return findPosedPicker(submesh, geometry);

  let mesh = stillMeshes.get(submesh);
  if (!mesh?.isCurrent) {
    mesh = new StillMesh(submesh, geometry);
    stillMeshes.set(submesh, mesh);
  }
  return mesh;
}
