// Packs a view into the `View` struct of view.wgsl. Only the parts that a job reads are worked out, and the struct is
// uploaded only as far as the last of them.
import shader from '../../../shaders/common/view/view.wgsl';
import { clamp } from '../../math/clamp.ts';
import { ORIGIN } from '../../math/point.ts';
import type { Mat4, Plane, Point } from '../../math/types.ts';
import { boundaryPlane, FACE_COUNT } from '../../viewing/boundaries.ts';
import { chooseCentre } from '../../viewing/centre.ts';
import { MAX_PLANES } from '../../viewing/clip-code.ts';
import { checkCursor, cursorExtent, extentInNpc, hasCursor, pickCursor } from '../../viewing/cursor.ts';
import { EVERYWHERE, type Extent } from '../../viewing/extent.ts';
import { viewScale } from '../../viewing/eye.ts';
import { narrowsInstances } from '../../viewing/instance-tests.ts';
import { buildLens, createLens, type Lens } from '../../viewing/lens.ts';
import { buildRanking, nearnessPlane } from '../../viewing/nearness.ts';
import { normalMatrix } from '../../viewing/normal-matrix.ts';
import {
  checkInstanceOccluder,
  checkOccluder,
  isTexture,
  type Occluder,
  type OccluderField,
} from '../../viewing/occluder.ts';
import { writePaddedColumns } from '../../viewing/packing.ts';
import { matrixRow, signedDistance } from '../../viewing/planes.ts';
import { buildRegion, type Region } from '../../viewing/region.ts';
import type { View } from '../../viewing/view.ts';
import { writeLens } from '../plan/lens-bytes.ts';
import {
  NEEDS_CENTRE,
  NEEDS_CUTS,
  NEEDS_INSTANCE_TESTS,
  NEEDS_NEAREST,
  NEEDS_NORMALS,
  NEEDS_OCCLUDER,
  NEEDS_PICK,
  NEEDS_REGION,
  type ViewNeeds,
} from '../plan/needs.ts';
import { AT_CURSOR, IN_REGION, type IndexQuery, NEAR_CURSOR, TOUCHING } from '../plan/step.ts';
import { buildInstanceTests } from './packed-instance-tests.ts';
import type { PyramidContents, Resources } from './view-resources.ts';

/** Where the cursor's rows start in `View.wide`, as in view.wgsl. */
const CURSOR_ROWS = 21;
/** Each row of `View.wide` is four f64s. */
const WIDE_ROW_BYTES = 32;

// The shaders cut a quotient off after 24 bits, and a round one would lie just where the least error tips its last bit.
// So two rows are multiplied by numbers that are not round. `picked` divides nearness by plain w, and needs the first.
// `nearest` divides x and y as well, and needs the second, which is in view.wgsl too. It divides nearness by that same
// row, so the two numbers must differ, or they would cancel.
const NEARNESS_SCALE = Math.SQRT1_2;
const ODD_SCALE = Math.PI / 4;

/** The shaders square the cursor's numbers, and the squares must fit f32. */
const CURSOR_LIMIT = 1e18;
/** The limit on `View.reach`. No f32 is as large as 2 to this power. */
const MOST_REACH = 200;

const NO_PLANE: Plane = [0, 0, 0, 0];
const NO_NEEDS: ViewNeeds = { flags: 0, corners: 1, vertices: 0 };

function clampForSquaring(value: number): number {
  return clamp(value, -CURSOR_LIMIT, CURSOR_LIMIT);
}

/** The row whose product with a point, over clip w, is how far the point is from `origin` along an axis of DC. */
function offsetRow(lens: Lens, w: Plane, axis: number, origin: number): number[] {
  const shift = lens.offset[axis] - origin;
  return matrixRow(lens.composite, axis).map((entry, k) => lens.scale[axis] * entry + shift * w[k]);
}

/** Changes a row that takes points of MC into one that takes them measured from `centre`. */
function centredRow(row: Plane, centre: Point): Plane {
  return [row[0], row[1], row[2], signedDistance(row, centre)];
}

/** Does the same for each row of a matrix. */
function centredMatrix(matrix: Mat4, centre: Point): Mat4 {
  const centred = matrix.slice();
  for (let row = 0; row < 4; row++) centred[12 + row] = signedDistance(matrixRow(matrix, row), centre);
  return centred;
}

/** The faces as planes of MC; and if there are any clip planes, all of those, with zeros for the unused. */
function paddedBoundaries(lens: Lens): Plane[] {
  const count = FACE_COUNT + (lens.planes.length > 0 ? MAX_PLANES : 0);
  const planes = [];
  for (let boundary = 0; boundary < count; boundary++) planes.push(boundaryPlane(lens, boundary) ?? NO_PLANE);
  return planes;
}

/**
 * The power of two beyond which a primitive is too large for the wide arithmetic. It is far beyond both the least
 * length that matters to the view, and the eye's own distance from the origin.
 */
function reachExponent(lens: Lens): number {
  const fromScale = 2 ** 32 * (viewScale(lens) || 1);
  const fromEye = 2 ** 24 * Math.max(...chooseCentre(lens).map(Math.abs));
  return Math.min(Math.ceil(Math.log2(Math.max(fromScale, fromEye))), MOST_REACH);
}

/** Holds the bytes of the view that was packed last. */
export class PackedView {
  /** This is a typed array because Deno's writeBuffer does not take a bare ArrayBuffer. */
  readonly data = new Uint8Array(shader.structs.View.size);
  /** How many bytes of `data` the job will read. */
  size = 0;
  readonly #floats = new Float32Array(this.data.buffer);
  readonly #words = new Uint32Array(this.data.buffer);
  readonly #wideRows = new Float64Array(this.data.buffer, shader.structs.View.offsets.wide);
  readonly lens = createLens();
  /** The region, the occluder and the pyramid, if the job reads any. */
  resources?: Resources;
  /** The extent of NPC that each query looks at, by the query's number. */
  readonly focus: Extent[] = Array(TOUCHING + 1).fill(EVERYWHERE);
  /** The instance tests take points that are measured from here. */
  #instanceCentre = ORIGIN;

  /** Checks the view, and rounds it to f32. `pyramid` stands for its `instanceOccluder`. */
  pack(view: View, needs: ViewNeeds, pyramid?: PyramidContents): this {
    const { flags } = needs;
    const { offsets } = shader.structs.View;
    const lens = buildLens(view, this.lens);
    writeLens(lens, this.#floats, this.#words);
    this.#words[offsets.pending >> 2] = 1;
    this.size = offsets.normalMatrix;

    if (flags & NEEDS_NORMALS) {
      writePaddedColumns(normalMatrix(view), this.#floats, offsets.normalMatrix / 4);
      this.size = offsets.centreHigh;
    }
    const centre = flags & NEEDS_CENTRE ? chooseCentre(lens, needs.anchor) : ORIGIN;
    if (flags & (NEEDS_CENTRE | NEEDS_CUTS) || lens.planes.length > 0) this.#packBoundaries(needs, centre);
    if (flags & (NEEDS_PICK | NEEDS_NEAREST)) this.#packCursor(view, needs);
    const region = flags & NEEDS_REGION ? this.#packRegion(view, needs) : undefined;
    const occluder =
      flags & NEEDS_OCCLUDER ? this.#packOccluder(checkOccluder(view, lens), centre) : undefined;
    this.resources = flags & (NEEDS_REGION | NEEDS_OCCLUDER) ? { region, occluder } : undefined;
    if (flags & NEEDS_INSTANCE_TESTS && narrowsInstances(view)) {
      this.#instanceCentre = needs.hasWideInstances ? centre : ORIGIN;
      this.packInstanceTests(view, pyramid);
    }
    return this;
  }

  /** Packs all that a pyramid's kernels read, which is the image in one of a view's fields, and returns that. */
  packForPyramid(view: View, field: OccluderField): Occluder | undefined {
    this.pack(view, NO_NEEDS);
    return this.#packOccluder(checkInstanceOccluder(view, this.lens, field), ORIGIN);
  }

  // Each of these three writes at a byte offset, and extends `size` over what it wrote.

  #setFloats(offset: number, values: ArrayLike<number>): void {
    this.#floats.set(values, offset / 4);
    this.size = Math.max(this.size, offset + 4 * values.length);
  }

  #setFloat(offset: number, value: number): void {
    this.#floats[offset / 4] = value;
    this.size = Math.max(this.size, offset + 4);
  }

  #setWord(offset: number, value: number | boolean): void {
    this.#words[offset / 4] = Number(value);
    this.size = Math.max(this.size, offset + 4);
  }

  /** Packs the centre and the boundaries, and the rows for wide arithmetic if the job has any. */
  #packBoundaries({ flags }: ViewNeeds, centre: Point): void {
    const { lens } = this;
    const { offsets } = shader.structs.View;
    const centreLow = centre.map((value) => value - Math.fround(value));
    this.#setFloats(offsets.centreHigh, centre);
    this.#setFloats(offsets.centreLow, centreLow);

    // In f32, the composite and the boundaries take points that are measured from the centre. That changes only the
    // last entry of each row.
    const lastColumn = shader.structs.Lens.offsets.composite + 3 * 16;
    const compositeRows = [];
    for (let i = 0; i < 4; i++) {
      const row = matrixRow(lens.composite, i);
      compositeRows.push(row);
      this.#setFloat(lastColumn + 4 * i, signedDistance(row, centre));
    }
    const boundaries = paddedBoundaries(lens);
    boundaries.forEach((plane, i) => this.#setFloats(offsets.boundaries + 16 * i, centredRow(plane, centre)));
    this.size = offsets.wide;
    if (!(flags & (NEEDS_CENTRE | NEEDS_CUTS))) return;

    // In f64 they take points that are measured from the origin, and three more rows measure from the centre.
    const [x, y, z] = centre;
    this.#setWideRows(0, [...compositeRows, [1, 0, 0, -x], [0, 1, 0, -y], [0, 0, 1, -z], ...boundaries]);
    this.#setWord(offsets.reach, reachExponent(lens));
  }

  #setWideRows(first: number, rows: ArrayLike<number>[]): void {
    rows.forEach((row, i) => this.#wideRows.set(row, 4 * (first + i)));
    const end = shader.structs.View.offsets.wide + WIDE_ROW_BYTES * (first + rows.length);
    this.size = Math.max(this.size, end);
  }

  /** Takes an extent of NPC. The struct has no entry for IN_VIEW, which is query 0. */
  #setFocus(query: IndexQuery, extent: Extent): void {
    this.focus[query] = extent;
    this.#setFloats(shader.structs.View.offsets.focus + 16 * (query - IN_REGION), extent);
  }

  /** Packs what `picked` and `nearest` read. */
  #packCursor(view: View, { flags, corners }: ViewNeeds): void {
    const { lens } = this;
    const cursor = checkCursor(view);
    // This is the same cursor, or none.
    const forPicks = pickCursor(cursor, lens, corners);
    if (flags & NEEDS_PICK) this.#setFocus(AT_CURSOR, extentInNpc(lens, cursorExtent(forPicks, corners)));
    if (flags & NEEDS_NEAREST) this.#setFocus(NEAR_CURSOR, extentInNpc(lens, cursorExtent(cursor, 1)));

    const start = shader.structs.View.offsets.cursor;
    const { offsets } = shader.structs.Cursor;
    const x = clampForSquaring(cursor.x);
    const y = clampForSquaring(cursor.y);
    this.#setFloats(start + offsets.position, [x, y]);
    this.#setFloat(start + offsets.radius, clampForSquaring(cursor.radius));
    this.#setWord(start + offsets.isPresent, hasCursor(cursor));
    this.#setWord(start + offsets.canPick, hasCursor(forPicks));

    const w = matrixRow(lens.composite, 3);
    const nearness = nearnessPlane(buildRanking(view, lens), lens);
    this.#setWideRows(CURSOR_ROWS, [
      offsetRow(lens, w, 0, x),
      offsetRow(lens, w, 1, y),
      nearness.map((entry) => NEARNESS_SCALE * entry),
      w,
      w.map((entry) => ODD_SCALE * entry),
    ]);
  }

  #packRegion(view: View, { vertices }: ViewNeeds): Region {
    const region = buildRegion(view.region, vertices);
    const extent = extentInNpc(this.lens, region.box);
    this.#setFocus(IN_REGION, extent);
    this.#setFocus(TOUCHING, extent);

    const start = shader.structs.View.offsets.grid;
    const { offsets } = shader.structs.Grid;
    this.#setFloats(start + offsets.box, region.box);
    this.#setFloats(start + offsets.density, region.density);
    this.#setWord(start + offsets.size, region.size);
    this.#setWord(start + offsets.firstCorner, region.words.length);
    this.#setWord(start + offsets.isBox, region.isBox);
    return region;
  }

  /** Packs the tests of the view that was packed last. A pyramid that is built after `pack` is given here. */
  packInstanceTests(view: View, pyramid: PyramidContents | undefined): void {
    const centre = this.#instanceCentre;
    const { floats, words, eyeWRow } = buildInstanceTests(view, this.lens, pyramid);
    const start = shader.structs.View.offsets.instanceTests;
    const { offsets } = shader.structs.InstanceTests;
    for (const [name, values] of Object.entries(floats)) this.#setFloats(start + offsets[name], values);
    for (const [name, values] of Object.entries(words)) this.#words.set(values, (start + offsets[name]) / 4);
    this.#setFloats(start + offsets.composite, centredMatrix(this.lens.composite, centre));
    this.#setFloats(start + offsets.eyeWRow, centredRow(eyeWRow, centre));
    this.resources = { ...this.resources, pyramid: pyramid ?? {} };
  }

  #packOccluder(occluder: Occluder | undefined, centre: Point): Occluder | undefined {
    const start = shader.structs.View.offsets.occluder;
    const { offsets } = shader.structs.Occluder;
    this.#setWord(start + offsets.isPresent, !!occluder);
    if (!occluder) return undefined;

    this.#setWord(start + offsets.width, occluder.width);
    this.#setWord(start + offsets.height, occluder.height);
    this.#setWord(start + offsets.samples, isTexture(occluder.data) ? occluder.data.sampleCount : 1);
    this.#setWord(start + offsets.flipY, occluder.flipY);
    this.#setWord(start + offsets.isDistance, occluder.isDistance);
    this.#setFloat(start + offsets.pixelRatio, occluder.pixelRatio);
    this.#setFloat(start + offsets.depthSign, occluder.depthSign);
    this.#setFloat(start + offsets.gain, occluder.gain);
    this.#setFloat(start + offsets.bias, occluder.bias);
    this.#setFloat(start + offsets.slopeScale, occluder.slopeScale);
    this.#setFloat(start + offsets.quantisation, occluder.quantisation);
    this.#setFloats(start + offsets.eyeWRow, centredRow(occluder.eyeWRow, centre));
    return occluder;
  }
}
