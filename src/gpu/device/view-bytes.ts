// A view as the `View` struct of view.wgsl.
import shader from '../../../shaders/common/view.wgsl';
import { normalMatrix } from '../../viewing/normal-matrix.ts';
import { padColumns, planesAsRows } from '../../viewing/packing.ts';
import { emptyLens, lensOf } from '../../viewing/lens.ts';
import type { View } from '../../viewing/view.ts';
import { NEEDS_NORMALS, NEEDS_WIDE } from '../plan/needs.ts';

/** Holds the bytes of the view that was packed last. */
export class ViewBytes {
  /** A view, because Deno's writeBuffer does not take a bare ArrayBuffer. */
  readonly data = new Uint8Array(shader.structs.View.size);
  /** How much of it the job will read. */
  size = 0;
  hasPlanes = false;
  readonly #floats = new Float32Array(this.data.buffer);
  readonly #words = new Uint32Array(this.data.buffer);
  readonly #wide = new Float64Array(this.data.buffer, shader.structs.View.offsets.wide);
  readonly #lens = emptyLens();

  /** Checks the view, and rounds it to f32. */
  pack(view: View, needs: number): this {
    const lens = lensOf(view, this.#lens);
    const { View: whole, Lens: head } = shader.structs;
    const at = head.offsets;
    const floats = this.#floats;
    for (let i = 0, start = at.composite >> 2; i < 16; i++) floats[start + i] = lens.composite[i];
    for (let i = 0; i < 3; i++) {
      floats[(at.low >> 2) + i] = lens.low[i];
      floats[(at.high >> 2) + i] = lens.high[i];
      floats[(at.scale >> 2) + i] = lens.scale[i];
      floats[(at.offset >> 2) + i] = lens.offset[i];
    }
    this.#words[at.lowZBit >> 2] = lens.lowZBit;
    this.#words[at.highZBit >> 2] = lens.highZBit;
    this.#words[at.pending >> 2] = 1;
    this.hasPlanes = lens.planes.length > 0;
    this.size =
      needs & NEEDS_WIDE
        ? whole.size
        : this.hasPlanes
          ? whole.offsets.wide
          : needs & NEEDS_NORMALS
            ? whole.offsets.planes
            : head.size;

    if (needs & NEEDS_NORMALS) padColumns(normalMatrix(view), floats, whole.offsets.normalMatrix / 4);
    if (needs & NEEDS_WIDE) this.#wide.set(lens.composite);
    if (this.hasPlanes) {
      const planes = this.#wide.subarray(16).fill(0);
      planesAsRows(lens.planes, planes, 0);
      floats.set(planes, whole.offsets.planes / 4);
    }
    return this;
  }
}
