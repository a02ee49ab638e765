// This case does the standard job from the same vertices in each input format, and with instances and normals.
import {
  type Attribute,
  type Format,
  type Geometry,
  multiply,
  scaling,
  translation,
  type View,
} from 'clipspace';
import { copyOffset, repeatModel } from '../../apps/models/copies.ts';
import { encodeHalf } from '../../src/geometry/half-float.ts';
import { copyKernel } from '../contenders/by-hand.ts';
import { residentJob } from '../contenders/clipspace.ts';
import type { SharedGpu } from '../gpu.ts';
import type { Contender } from '../race.ts';
import { buildXyzw, OUTPUT_BYTES, VIEW, XYZ_BYTES, xyzGeometry, xyzwGeometry } from '../scene.ts';
import type { CaseInput } from './input.ts';

const INSTANCE_COUNT = 64;

/** The `normals` output has a vec4f for each vertex. */
const NORMAL_OUTPUT_BYTES = 16;

/** Quantised positions span this far on each side of the origin. The view's model matrix scales them back. */
const QUANTISED_EXTENT = 4;

/** An encoding says how to store xyzw vertices in one format. */
interface VertexEncoding {
  format: Format;
  /** The contender is named after the format, unless it has this name. */
  name?: string;
  arrayType: {
    new (length: number): Float32Array | Float64Array | Uint16Array | Int32Array | Int16Array | Int8Array;
    BYTES_PER_ELEMENT: number;
  };
  components: number;
  /** Each vertex is followed by this many array elements that the job does not read. */
  padding?: number;
  /** Turns a component into the number that is stored. Components 0 to 3 are x, y, z and w. */
  encode?(value: number, component: number): number;
  /** The view multiplies the decoded positions by this, to undo their quantisation. */
  scale?: number;
}

/** Makes an encoder that stores `QUANTISED_EXTENT` as the integer `max`. It also stores w as `max`. */
function quantiser(max: number): VertexEncoding['encode'] {
  return (value, component) => (component === 3 ? max : Math.round((value / QUANTISED_EXTENT) * max));
}

const PACKED_XYZ: VertexEncoding = { format: 'float32x3', arrayType: Float32Array, components: 3 };

const ENCODINGS: VertexEncoding[] = [
  PACKED_XYZ,
  { ...PACKED_XYZ, padding: 5, name: 'float32x3, stride 32' },
  { format: 'float32x2', arrayType: Float32Array, components: 2 },
  { format: 'float16x4', arrayType: Uint16Array, components: 4, encode: encodeHalf },
  {
    format: 'snorm16x4',
    arrayType: Int16Array,
    components: 4,
    encode: quantiser(32767),
    scale: QUANTISED_EXTENT,
  },
  {
    format: 'snorm8x4',
    arrayType: Int8Array,
    components: 4,
    encode: quantiser(127),
    scale: QUANTISED_EXTENT,
  },
  {
    format: 'sint32x3',
    arrayType: Int32Array,
    components: 3,
    encode: quantiser(2 ** 30),
    scale: QUANTISED_EXTENT / 2 ** 30,
  },
  { format: 'float64x3', arrayType: Float64Array, components: 3 },
];

function encodeVertices(xyzw: Float32Array, encoding: VertexEncoding): Attribute {
  const { format, arrayType, components, padding = 0, encode = (value) => value } = encoding;
  const count = xyzw.length / 4;
  const elementsPerVertex = components + padding;
  const storedComponents = Math.min(elementsPerVertex, 4);
  const data = new arrayType(elementsPerVertex * count);
  for (let i = 0; i < count; i++) {
    for (let k = 0; k < storedComponents; k++) data[elementsPerVertex * i + k] = encode(xyzw[4 * i + k], k);
  }
  return { data, format, stride: elementsPerVertex * arrayType.BYTES_PER_ELEMENT };
}

function scaledView(scale: number): View {
  return { ...VIEW, model: multiply(VIEW.model!, scaling([scale, scale, scale])) };
}

function encodedJob(gpu: SharedGpu, xyzw: Float32Array, encoding: VertexEncoding): Contender {
  const { format, name = format, arrayType, components, scale } = encoding;
  const geometry = { positions: encodeVertices(xyzw, encoding) };
  return residentJob(gpu, name, geometry, {
    bytes: components * arrayType.BYTES_PER_ELEMENT + OUTPUT_BYTES,
    view: scale === undefined ? VIEW : scaledView(scale),
  });
}

/** Makes up the race's size from instances of fewer vertices. `matrixType` sets their precision. */
function instancedJob(
  { gpu, model, size }: CaseInput,
  name: string,
  matrixType: Float32ArrayConstructor | Float64ArrayConstructor,
): Contender {
  const matrices = new matrixType(16 * INSTANCE_COUNT);
  for (let i = 0; i < INSTANCE_COUNT; i++) matrices.set(translation(copyOffset(i)), 16 * i);
  const verticesPerInstance = Math.ceil(size / INSTANCE_COUNT);
  const geometry = { ...xyzGeometry(repeatModel(model, verticesPerInstance)), instances: matrices };
  const job = residentJob(gpu, name, geometry, { bytes: XYZ_BYTES + OUTPUT_BYTES });
  return { ...job, count: verticesPerInstance * INSTANCE_COUNT };
}

/** A copy of the positions stands in for the normals. */
function normalsJob(gpu: SharedGpu, xyzw: Float32Array): Contender {
  const geometry: Geometry = {
    positions: encodeVertices(xyzw, PACKED_XYZ),
    normals: encodeVertices(xyzw, PACKED_XYZ),
  };
  return residentJob(gpu, 'with normals', geometry, {
    outputs: ['window', 'codes', 'normals'],
    bytes: 2 * XYZ_BYTES + OUTPUT_BYTES + NORMAL_OUTPUT_BYTES,
  });
}

export function formatsCase(input: CaseInput): Contender[] {
  const { gpu, model, size } = input;
  const xyzw = buildXyzw(model, size);
  return [
    copyKernel(gpu, xyzw),
    residentJob(gpu, 'float32x4', xyzwGeometry(xyzw)),
    ...ENCODINGS.map((encoding) => encodedJob(gpu, xyzw, encoding)),
    instancedJob(input, `${INSTANCE_COUNT} instances`, Float32Array),
    instancedJob(input, `${INSTANCE_COUNT} f64 instances`, Float64Array),
    normalsJob(gpu, xyzw),
  ];
}
