import { type Decoder, createDecoder } from '../geometry/decode.ts';
import { isPosed, type Mesh } from '../geometry/mesh.ts';
import { identity, multiplyInto } from '../math/matrix.ts';
import { ClipCode } from '../viewing/clip-code.ts';
import { normalMatrix, composeNormalMatrix } from '../viewing/normal-matrix.ts';
import { type Lens, buildLens } from '../viewing/lens.ts';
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

/** One output vertex at every stage of the pipeline. `seek` moves it to another, and allocates nothing. */
export class Tracer {
  readonly lens: Lens;
  readonly position = new Float64Array(4);
  readonly clip = new Float64Array(4);
  /** Inside each clip plane. */
  readonly distances: Float64Array;
  code = 0;
  readonly ndc = new Float64Array(4);
  readonly window = new Float64Array(4);
  readonly givenNormal = new Float64Array(4);
  readonly normals = new Float64Array(4);

  /** Where it is set, `seek` takes a place in this list of output vertices. */
  part?: Uint32Array;

  /** The current instance: its number, its matrix, and that matrix folded into the view's. */
  instance = -1;
  readonly instanceMatrix = identity();
  readonly composite = identity();
  readonly planes: Float64Array[];
  readonly normalMatrix = identity(3);

  /** The view's own normal matrix, where normals are wanted. */
  readonly viewNormals?: Float64Array;
  readonly poser?: Poser;
  readonly normalPoser?: Poser;
  readonly #count: number;
  readonly #readPosition: Decoder;
  readonly #readNormal?: Decoder;
  readonly #readInstance?: Decoder;

  constructor(mesh: Mesh, view: View) {
    this.lens = buildLens(view);
    this.distances = new Float64Array(this.lens.planes.length);
    this.planes = this.lens.planes.map(() => new Float64Array(4));
    this.#count = mesh.positions.count;
    if (isPosed(mesh)) {
      this.poser = new Poser(mesh, 'positions');
      this.normalPoser = mesh.normals && new Poser(mesh, 'normals');
    }
    this.#readPosition = this.poser?.decode ?? createDecoder(mesh.positions);
    this.#readInstance = mesh.instances && createDecoder(mesh.instances);
    if (mesh.normals) {
      this.#readNormal = this.normalPoser?.decode ?? createDecoder(mesh.normals);
      this.viewNormals = normalMatrix(view);
    }
  }

  enter(instance: number): void {
    if (instance === this.instance) return;
    this.instance = instance;
    const { instanceMatrix, lens } = this;
    this.#readInstance?.(instance, 1, instanceMatrix);
    multiplyInto(this.composite, lens.composite, instanceMatrix);
    lens.planes.forEach(([a, b, c, d], k) => {
      for (let i = 0; i < 16; i += 4) {
        this.planes[k][i / 4] =
          a * instanceMatrix[i] +
          b * instanceMatrix[i + 1] +
          c * instanceMatrix[i + 2] +
          d * instanceMatrix[i + 3];
      }
    });
    if (this.viewNormals) composeNormalMatrix(instanceMatrix, this.viewNormals, this.normalMatrix);
  }

  /** The current vertex's w in MC. */
  get modelW(): number {
    const [m, p] = [this.instanceMatrix, this.position];
    return m[3] * p[0] + m[7] * p[1] + m[11] * p[2] + m[15] * p[3];
  }

  /** Goes only as far as `position` and `placement`. Returns the vertex's number in its instance. */
  fetch(place: number): number {
    const output = this.part ? this.part[place] : place;
    this.enter(Math.floor(output / this.#count));
    const vertex = output - this.instance * this.#count;
    this.#readPosition(vertex, 1, this.position);
    return vertex;
  }

  seek(place: number): void {
    const { lens, position, clip, distances } = this;
    const vertex = this.fetch(place);
    transform(this.composite, position, clip);
    for (let k = 0; k < distances.length; k++) distances[k] = planeDistance(this.planes[k], position);
    this.code = fitsF32(position) && fitsF32(clip) ? clipCode(lens, clip, distances) : ClipCode.INVALID;
    divide(clip, this.ndc);
    viewport(lens, this.ndc, this.window);
    placed(this.ndc, this.code);
    placed(this.window, this.code);
    if (this.#readNormal) {
      this.#readNormal(vertex, 1, this.givenNormal);
      turnNormal(this.normalMatrix, this.givenNormal, this.normals);
    }
  }
}
