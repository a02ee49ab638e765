// A view as the `View` struct of view.wgsl.
import shader from '../../../shaders/common/view.wgsl';
import type { Plane, Point } from '../../math/types.ts';
import { boundaryOf, centreOf, FACES, grainOf, heightOver, rowOf } from '../../viewing/centre.ts';
import { MAX_PLANES } from '../../viewing/clip-code.ts';
import { emptyLens, lensOf } from '../../viewing/lens.ts';
import { normalMatrix } from '../../viewing/normal-matrix.ts';
import { padColumns } from '../../viewing/packing.ts';
import type { View } from '../../viewing/view.ts';
import { type Needs, NEEDS_CENTRE, NEEDS_CUTS, NEEDS_NORMALS } from '../plan/needs.ts';
import { writeLens } from '../plan/lens-bytes.ts';

const ORIGIN: Point = [0, 0, 0];
const NO_PLANE: Plane = [0, 0, 0, 0];

/** Holds the bytes of the view that was packed last. */
export class ViewBytes {
  /** A view, because Deno's writeBuffer does not take a bare ArrayBuffer. */
  readonly data = new Uint8Array(shader.structs.View.size);
  /** How much of it the job will read. */
  size = 0;
  readonly #floats = new Float32Array(this.data.buffer);
  readonly #words = new Uint32Array(this.data.buffer);
  readonly #lens = emptyLens();

  /** Checks the view, and rounds it to f32. */
  pack(view: View, needs: Needs): this {
    const lens = lensOf(view, this.#lens);
    const at = shader.structs.View.offsets;
    writeLens(lens, this.#floats, this.#words);
    this.#words[at.pending >> 2] = 1;
    this.size = at.normalMatrix;
    if (needs.flags & NEEDS_NORMALS) {
      padColumns(normalMatrix(view), this.#floats, at.normalMatrix / 4);
      this.size = at.centreHigh;
    }
    if (needs.flags & (NEEDS_CENTRE | NEEDS_CUTS) || lens.planes.length > 0) this.#packRows(needs);
    return this;
  }

  /** The boundaries, and what the wide arithmetic reads. */
  #packRows({ flags, anchor }: Needs): void {
    const [lens, floats, at] = [this.#lens, this.#floats, shader.structs.View.offsets];
    const centre = flags & NEEDS_CENTRE ? centreOf(lens, anchor) : ORIGIN;
    const composite = [0, 1, 2, 3].map((row) => rowOf(lens.composite, row));
    const count = FACES + (lens.planes.length > 0 ? MAX_PLANES : 0);
    const boundaries = Array.from({ length: count }, (_, boundary) => boundaryOf(lens, boundary) ?? NO_PLANE);
    composite.forEach(
      (row, i) => (floats[shader.structs.Lens.offsets.composite / 4 + 12 + i] = heightOver(row, centre)),
    );
    boundaries.forEach((plane, i) =>
      floats.set([plane[0], plane[1], plane[2], heightOver(plane, centre)], at.boundaries / 4 + 4 * i),
    );
    floats.set(centre, at.centreHigh / 4);
    floats.set(
      centre.map((value) => value - Math.fround(value)),
      at.centreLow / 4,
    );
    this.size = at.wide;
    if (!(flags & (NEEDS_CENTRE | NEEDS_CUTS))) return;

    const [x, y, z] = centre;
    const rows = [...composite, [1, 0, 0, -x], [0, 1, 0, -y], [0, 0, 1, -z], ...boundaries];
    const wide = new Float64Array(this.data.buffer, at.wide);
    rows.forEach((row, i) => wide.set(row, 4 * i));
    this.size += 32 * rows.length;
    const reach = Math.max(
      2 ** 32 * (grainOf(lens) || 1),
      2 ** 24 * Math.max(...centreOf(lens).map(Math.abs)),
    );
    this.#words[at.reach >> 2] = Math.min(Math.ceil(Math.log2(reach)), 200);
  }
}
