// Takes one vertex at a time through the whole pipeline, in f64. The reference is a loop over this, and the other CPU
// code and `verify` turn to it wherever a few vertices need more digits.
import { createDecoder, type Decoder } from '../geometry/decode.ts';
import { isPosed, type Mesh } from '../geometry/mesh.ts';
import { identity, multiplyInto } from '../math/matrix.ts';
import { ClipCode } from '../viewing/clip-code.ts';
import { buildLens, type Lens } from '../viewing/lens.ts';
import { composeNormalMatrix, normalMatrix } from '../viewing/normal-matrix.ts';
import type { View } from '../viewing/view.ts';
import { Poser } from './poser.ts';
import {
  clipCode,
  divide,
  fitsF32,
  placed,
  planeDistance,
  transform,
  turnNormal,
  viewport,
} from './stages.ts';

/**
 * A tracer holds one vertex at every stage of the pipeline. `seek` moves it to another, and allocates nothing. Vertices
 * are counted through the instances: all of the first instance's, then all of the second's, and so on.
 */
export class Tracer {
  readonly mesh: Mesh;
  readonly lens: Lens;

  // These are the stages of the current vertex.
  /** The position is posed, but has not been through its instance's matrix. */
  readonly position = new Float64Array(4);
  readonly clip = new Float64Array(4);
  /** These say how far the vertex is inside each clip plane. */
  readonly distances: Float64Array;
  code = 0;
  readonly ndc = new Float64Array(4);
  readonly window = new Float64Array(4);
  /** The normal is kept both before and after the normal matrix. */
  readonly givenNormal = new Float64Array(4);
  readonly normals = new Float64Array(4);

  /** Where this is set, `seek(i)` and `fetch(i)` go to vertex `part[i]`. */
  part?: Uint32Array;

  // These are the current instance's number and matrix, and what that matrix makes of the view's matrices and clip
  // planes.
  instance = -1;
  readonly instanceMatrix = identity();
  readonly composite = identity();
  readonly planes: Float64Array[];
  readonly normalMatrix = identity(3);

  /** The view's own normal matrix, where the mesh has normals. */
  readonly viewNormalMatrix?: Float64Array;
  readonly poser?: Poser;
  readonly normalPoser?: Poser;
  readonly #verticesPerInstance: number;
  readonly #readPosition: Decoder;
  readonly #readNormal?: Decoder;
  readonly #readInstance?: Decoder;

  constructor(mesh: Mesh, view: View) {
    this.mesh = mesh;
    this.lens = buildLens(view);
    this.distances = new Float64Array(this.lens.planes.length);
    this.planes = this.lens.planes.map(() => new Float64Array(4));
    this.#verticesPerInstance = mesh.positions.count;
    if (isPosed(mesh)) {
      this.poser = new Poser(mesh, 'positions');
      this.normalPoser = mesh.normals && new Poser(mesh, 'normals');
    }
    this.#readPosition = this.poser?.decode ?? createDecoder(mesh.positions);
    this.#readInstance = mesh.instances && createDecoder(mesh.instances);
    if (mesh.normals) {
      this.#readNormal = this.normalPoser?.decode ?? createDecoder(mesh.normals);
      this.viewNormalMatrix = normalMatrix(view);
    }
  }

  /** Changes to another view with as many clip planes, for a mesh that has no normals. */
  setView(view: View): void {
    buildLens(view, this.lens);
    this.instance = -1;
  }

  /** Makes an instance the current one. */
  enter(instance: number): void {
    if (instance === this.instance) return;
    this.instance = instance;
    const { instanceMatrix: m, lens } = this;
    this.#readInstance?.(instance, 1, m);
    multiplyInto(this.composite, lens.composite, m);

    // Each clip plane is taken back through the matrix, so that it applies to `position`.
    for (let k = 0; k < lens.planes.length; k++) {
      const plane = lens.planes[k];
      for (let column = 0; column < 4; column++) {
        const at = 4 * column;
        this.planes[k][column] =
          plane[0] * m[at] + plane[1] * m[at + 1] + plane[2] * m[at + 2] + plane[3] * m[at + 3];
      }
    }
    if (this.viewNormalMatrix) composeNormalMatrix(m, this.viewNormalMatrix, this.normalMatrix);
  }

  /** The current vertex's w in MC. */
  get modelW(): number {
    const { instanceMatrix: m, position: p } = this;
    return m[3] * p[0] + m[7] * p[1] + m[11] * p[2] + m[15] * p[3];
  }

  /** Makes a vertex's instance the current one. Returns the vertex's number within that instance. */
  locate(number: number): number {
    const vertex = this.part ? this.part[number] : number;
    this.enter(Math.floor(vertex / this.#verticesPerInstance));
    return vertex - this.instance * this.#verticesPerInstance;
  }

  /** Moves to a vertex, but sets only its instance and its `position`. Returns its number within that instance. */
  fetch(number: number): number {
    const vertexInInstance = this.locate(number);
    this.#readPosition(vertexInInstance, 1, this.position);
    return vertexInInstance;
  }

  /** Moves to a vertex, and takes it through every stage. */
  seek(number: number): void {
    const { lens, position, clip, distances } = this;
    const vertexInInstance = this.fetch(number);

    transform(this.composite, position, clip);
    for (let k = 0; k < distances.length; k++) distances[k] = planeDistance(this.planes[k], position);
    const isValid = fitsF32(position) && fitsF32(clip);
    this.code = isValid ? clipCode(lens, clip, distances) : ClipCode.INVALID;

    divide(clip, this.ndc);
    viewport(lens, this.ndc, this.window);
    placed(this.ndc, this.code);
    placed(this.window, this.code);

    if (this.#readNormal) {
      this.#readNormal(vertexInInstance, 1, this.givenNormal);
      turnNormal(this.normalMatrix, this.givenNormal, this.normals);
    }
  }
}
