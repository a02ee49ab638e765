// A view as the `View` struct of view.wgsl.
import shader from '../../../shaders/common/view/view.wgsl';
import type { Plane, Point } from '../../math/types.ts';
import {
  boundaryPlane,
  chooseCentre,
  FACES,
  viewScale,
  signedDistance,
  matrixRow,
} from '../../viewing/centre.ts';
import { MAX_PLANES } from '../../viewing/clip-code.ts';
import { pickCursor, checkCursor, extentInNpc, cursorExtent } from '../../viewing/cursor.ts';
import { EVERYWHERE, type Extent } from '../../viewing/extent.ts';
import { emptyLens, buildLens } from '../../viewing/lens.ts';
import { nearnessPlane, buildRanking } from '../../viewing/nearness.ts';
import { normalMatrix } from '../../viewing/normal-matrix.ts';
import { isTexture, type Occluder, checkOccluder } from '../../viewing/occluder.ts';
import { padColumns } from '../../viewing/packing.ts';
import { type Region, buildRegion } from '../../viewing/region.ts';
import type { View } from '../../viewing/view.ts';
import {
  type ViewNeeds,
  NEEDS_CENTRE,
  NEEDS_CURSOR,
  NEEDS_CUTS,
  NEEDS_NORMALS,
  NEEDS_OCCLUDER,
  NEEDS_REGION,
} from '../plan/needs.ts';
import { writeLens } from '../plan/lens-bytes.ts';
import { AT_CURSOR, IN_REGION, NEAR_CURSOR, type Query, TOUCHING } from '../plan/step.ts';
import type { Resources } from './view-resources.ts';

/** As in view.wgsl. */
const CURSOR_ROWS = 21;
/** Divided into nearness, so it must differ from the scale that nearness has already. */
const ODD_SCALE = Math.PI / 4;
const ORIGIN: Point = [0, 0, 0];
const NO_PLANE: Plane = [0, 0, 0, 0];

/** Holds the bytes of the view that was packed last. */
export class PackedView {
  /** A view, because Deno's writeBuffer does not take a bare ArrayBuffer. */
  readonly data = new Uint8Array(shader.structs.View.size);
  /** How much of it the job will read. */
  size = 0;
  readonly #floats = new Float32Array(this.data.buffer);
  readonly #words = new Uint32Array(this.data.buffer);
  readonly lens = emptyLens();
  /** Where the job reads any. */
  resources?: Resources;
  /** The extent of NPC that each kind of query looks at. */
  readonly focus: Extent[] = Array(TOUCHING + 1).fill(EVERYWHERE);

  /** Checks the view, and rounds it to f32. */
  pack(view: View, needs: ViewNeeds): this {
    const lens = buildLens(view, this.lens);
    const at = shader.structs.View.offsets;
    writeLens(lens, this.#floats, this.#words);
    this.#words[at.pending >> 2] = 1;
    this.size = at.normalMatrix;
    if (needs.flags & NEEDS_NORMALS) {
      padColumns(normalMatrix(view), this.#floats, at.normalMatrix / 4);
      this.size = at.centreHigh;
    }
    if (needs.flags & (NEEDS_CENTRE | NEEDS_CUTS) || lens.planes.length > 0) this.#packRows(needs);

    if (needs.flags & NEEDS_CURSOR) this.#packCursor(view, needs);
    const region = needs.flags & NEEDS_REGION ? this.#packRegion(view, needs) : undefined;
    const occluder = needs.flags & NEEDS_OCCLUDER ? this.#packOccluder(view) : undefined;
    this.resources = needs.flags & (NEEDS_REGION | NEEDS_OCCLUDER) ? { region, occluder } : undefined;
    return this;
  }

  #set(at: number, values: ArrayLike<number>, array: Float32Array | Uint32Array = this.#floats): void {
    array.set(values, at / 4);
    this.size = Math.max(this.size, at + 4 * values.length);
  }

  #packCursor(view: View, { corners }: ViewNeeds): void {
    const { lens } = this;
    const [cursor, forPicks] = [checkCursor(view), pickCursor(view, lens, corners)];
    this.#setFocus(AT_CURSOR, cursorExtent(forPicks, corners));
    this.#setFocus(NEAR_CURSOR, cursorExtent(cursor, 1));
    // Squares of these must fit f32.
    const place = [cursor.x, cursor.y, forPicks.radius, cursor.radius].map((value) =>
      Math.min(Math.max(value, -1e18), 1e18),
    );
    const w = matrixRow(lens.composite, 3);
    const [x, y] = [0, 1].map((i) =>
      matrixRow(lens.composite, i).map(
        (entry, k) => lens.scale[i] * entry + (lens.offset[i] - place[i]) * w[k],
      ),
    );
    // The shader cuts nearness off after 24 bits. A round number would lie just where the least error tips that.
    const nearness = nearnessPlane(buildRanking(view, lens), lens).map((entry) => Math.SQRT1_2 * entry);
    new Float64Array(this.data.buffer, shader.structs.View.offsets.wide).set(
      [...x, ...y, ...nearness, ...w, ...w.map((entry) => ODD_SCALE * entry)],
      4 * CURSOR_ROWS,
    );
    this.#set(shader.structs.View.offsets.cursor, place);
  }

  #setFocus(query: Query, extent: Extent): void {
    this.focus[query] = extentInNpc(this.lens, extent);
    this.#set(shader.structs.View.offsets.focus + 16 * (query - 1), this.focus[query]);
  }

  #packRegion(view: View, { vertices }: ViewNeeds): Region {
    const region = buildRegion(view.region, vertices);
    const [start, at] = [shader.structs.View.offsets.grid, shader.structs.Grid.offsets];
    for (const query of [IN_REGION, TOUCHING]) this.#setFocus(query, region.box);
    this.#set(start + at.box, [...region.box, ...region.density]);
    this.#set(start + at.size, [region.size, region.words.length, Number(region.isBox)], this.#words);
    return region;
  }

  #packOccluder(view: View): Occluder | undefined {
    const occluder = checkOccluder(view, this.lens);
    const [start, at] = [shader.structs.View.offsets.occluder, shader.structs.Occluder.offsets];
    this.#set(start + at.width, [0], this.#words);
    if (!occluder) return undefined;
    const {
      data,
      width,
      height,
      flipY,
      isDistance,
      pixelRatio,
      depthSign,
      gain,
      bias,
      slopeScale,
      quantisation,
    } = occluder;
    const samples = isTexture(data) ? data.sampleCount : 1;
    this.#set(start + at.width, [width, height, samples, Number(flipY), Number(isDistance)], this.#words);
    this.#set(start + at.pixelRatio, [pixelRatio, depthSign, gain, bias, slopeScale, quantisation]);
    return occluder;
  }

  /** The boundaries, and what the wide arithmetic reads. */
  #packRows({ flags, anchor }: ViewNeeds): void {
    const [lens, floats, at] = [this.lens, this.#floats, shader.structs.View.offsets];
    const centre = flags & NEEDS_CENTRE ? chooseCentre(lens, anchor) : ORIGIN;
    const composite = [0, 1, 2, 3].map((row) => matrixRow(lens.composite, row));
    const count = FACES + (lens.planes.length > 0 ? MAX_PLANES : 0);
    const boundaries = Array.from(
      { length: count },
      (_, boundary) => boundaryPlane(lens, boundary) ?? NO_PLANE,
    );
    composite.forEach(
      (row, i) => (floats[shader.structs.Lens.offsets.composite / 4 + 12 + i] = signedDistance(row, centre)),
    );
    boundaries.forEach((plane, i) =>
      floats.set([plane[0], plane[1], plane[2], signedDistance(plane, centre)], at.boundaries / 4 + 4 * i),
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
      2 ** 32 * (viewScale(lens) || 1),
      2 ** 24 * Math.max(...chooseCentre(lens).map(Math.abs)),
    );
    this.#words[at.reach >> 2] = Math.min(Math.ceil(Math.log2(reach)), 200);
  }
}
