// A view as the `View` struct of view.wgsl.
import shader from '../../shaders/view.wgsl';
import { modelView, normalMatrix } from '../viewing/normal-matrix.ts';
import { padColumns, planesAsRows } from '../viewing/packing.ts';
import { stagesOf, type View } from '../viewing/view.ts';

/** The parts of the struct that only some jobs read. */
export interface ViewNeeds {
  normals: boolean;
  /** The matrices in f64. */
  wide: boolean;
}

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
  readonly #composite = new Float64Array(16);

  /** Checks the view, and rounds it to f32. */
  pack(view: View, needs: ViewNeeds): this {
    const stages = stagesOf(view, this.#composite);
    const { View: whole, Stages: head } = shader.structs;
    const at = head.offsets;
    const floats = this.#floats;
    for (let i = 0, start = at.composite >> 2; i < 16; i++) floats[start + i] = stages.composite[i];
    for (let i = 0; i < 3; i++) {
      floats[(at.low >> 2) + i] = stages.low[i];
      floats[(at.high >> 2) + i] = stages.high[i];
      floats[(at.scale >> 2) + i] = stages.scale[i];
      floats[(at.offset >> 2) + i] = stages.offset[i];
    }
    this.#words[at.lowZBit >> 2] = stages.lowZBit;
    this.#words[at.highZBit >> 2] = stages.highZBit;
    this.#words[at.pending >> 2] = 1;
    this.hasPlanes = stages.planes.length > 0;
    this.size = needs.wide
      ? whole.size
      : this.hasPlanes
        ? whole.offsets.wide
        : needs.normals
          ? whole.offsets.planes
          : head.size;

    if (needs.normals) padColumns(normalMatrix(modelView(view)), floats, whole.offsets.normalMatrix / 4);
    if (needs.wide) this.#wide.set(stages.composite);
    if (this.hasPlanes) {
      const planes = this.#wide.subarray(16).fill(0);
      planesAsRows(stages.planes, planes, 0);
      floats.set(planes, whole.offsets.planes / 4);
    }
    return this;
  }
}
