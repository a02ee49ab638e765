// Checks a caller's vertex attributes and lists of matrices, and reduces each to a column.
import { checkObject, typeName } from '../math/check.ts';
import { fail, refuseGeometry } from '../math/error.ts';
import { checkColumn, type Column, isGpuBuffer, isMisaligned } from './column.ts';
import { asView } from './encode.ts';
import { type Encoding, parseFormat } from './formats.ts';
import type { Attribute, Geometry, InstanceBuffer } from './geometry.ts';

/** A 4 by 4 matrix of f32 takes this many bytes. */
const MATRIX_BYTES = 64;

/** Checks an attribute, which messages call `name`, and builds its column. */
export function buildAttributeColumn(attribute: Attribute, name: string): Column {
  if (ArrayBuffer.isView(attribute) || Array.isArray(attribute)) {
    refuseGeometry(name, attribute, '{ data, format }');
  }
  const { format, offset, stride, count } = checkObject(attribute, name);
  const encoding = parseFormat(format, `${name}.format`);
  const data = asView(attribute.data, encoding, `${name}.data`);

  // An interleaved buffer may be seen through any type, but a packed array of the other float width is a mistake.
  const wrongType = encoding.bytes === 8 ? 'Float32Array' : 'Float64Array';
  if (stride === undefined && typeName(data) === wrongType) {
    fail(
      'invalid-geometry',
      `${name}.data is a ${wrongType}, which '${format}' would misread. Convert it or change the format.`,
    );
  }
  return checkColumn(name, { data, offset, stride, count }, encoding, `'${format}' vertices`);
}

/** Checks the matrices of instances or of joints, which messages call `name`, and builds their column. */
export function buildMatrixColumn(matrices: NonNullable<Geometry['instances']>, name: string): Column {
  const isBareData = isGpuBuffer(matrices) || /^Float(32|64)Array$/.test(typeName(matrices));
  const layout = (isBareData ? { data: matrices } : matrices) as InstanceBuffer;
  if (!layout?.data) refuseGeometry(name, matrices, 'a Float32Array, a Float64Array or a GPUBuffer');
  const { data, offset = 0, count } = layout;
  if (isMisaligned(offset, MATRIX_BYTES)) refuseGeometry(`${name}.offset`, offset, 'bytes, a multiple of 64');

  const bytes = typeName(data) === 'Float64Array' ? 8 : 4;
  const encoding: Encoding = { kind: 'float', bytes, components: 16 };
  return checkColumn(name, { data, offset, count }, encoding, '16-number matrices');
}
