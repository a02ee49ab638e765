// A view as the `View` struct of view.wgsl.
import shader from '../../shaders/view.wgsl';
import { modelView, normalMatrix } from '../viewing/normal-matrix.ts';
import { stagesOf, type View } from '../viewing/view.ts';

/** The parts of the struct that only some jobs read. */
export interface ViewNeeds {
  normals: boolean;
  /** The matrices in f64. */
  wide: boolean;
}

/** Holds the bytes of the view that was packed last. */
export class ViewBytes {
  readonly buffer = new ArrayBuffer(shader.structs.View.size);
  /** How much of the buffer the job will read. */
  size = 0;
  hasPlanes = false;
  readonly #floats = new Float32Array(this.buffer);
  readonly #words = new Uint32Array(this.buffer);
  readonly #wide = new Float64Array(this.buffer, shader.structs.View.offsets.wide);
  readonly #composite = new Float64Array(16);

  /** Checks the view, and rounds it to f32. */
  pack(view: View, needs: ViewNeeds): this {
    const stages = stagesOf(view, this.#composite);
    const { View: whole, Stages: head } = shader.structs;
    const at = head.offsets;
    const floats = this.#floats;
    floats.set(stages.composite, at.composite / 4);
    for (let i = 0; i < 3; i++) {
      floats[at.low / 4 + i] = stages.low[i];
      floats[at.high / 4 + i] = stages.high[i];
      floats[at.scale / 4 + i] = stages.scale[i];
      floats[at.offset / 4 + i] = stages.offset[i];
    }
    this.#words[at.lowZBit / 4] = stages.lowZBit;
    this.#words[at.highZBit / 4] = stages.highZBit;
    this.hasPlanes = stages.planes.length > 0;
    this.size = needs.wide
      ? whole.size
      : this.hasPlanes
        ? whole.offsets.wide
        : needs.normals
          ? whole.offsets.planes
          : head.size;

    if (needs.normals) {
      // The columns of a mat3x3f are padded to four floats.
      normalMatrix(modelView(view)).forEach(
        (entry, i) => (floats[whole.offsets.normalMatrix / 4 + i + Math.floor(i / 3)] = entry),
      );
    }
    if (needs.wide) this.#wide.set(stages.composite);
    if (this.hasPlanes) {
      const planes = this.#wide.subarray(16).fill(0);
      stages.planes.forEach((plane, k) =>
        plane.forEach((entry, column) => (planes[16 * (k >> 2) + 4 * column + (k & 3)] = entry)),
      );
      floats.set(planes, whole.offsets.planes / 4);
    }
    return this;
  }
}
