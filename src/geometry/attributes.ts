// The columns of a caller's attributes and matrices.
import { checkObject, typeName } from '../math/check.ts';
import { fail, refuseGeometry } from '../math/error.ts';
import { type Column, checkColumn, isGpuBuffer } from './column.ts';
import { asView } from './encode.ts';
import { parseFormat } from './formats.ts';
import type { Attribute, Geometry, InstanceBuffer } from './geometry.ts';

export function attributeColumn(attribute: Attribute, name: string): Column {
  if (ArrayBuffer.isView(attribute) || Array.isArray(attribute))
    refuseGeometry(name, attribute, '{ data, format }');
  const { format, offset, stride, count } = checkObject(attribute, name);
  const encoding = parseFormat(format, `${name}.format`);
  const data = asView(attribute.data, encoding, `${name}.data`);
  // An interleaved buffer may be seen through any type. A packed array of the other float width is a slip.
  if (stride === undefined && typeName(data) === (encoding.bytes === 8 ? 'Float32Array' : 'Float64Array')) {
    fail(
      'invalid-geometry',
      `${name}.data is a ${typeName(data)}, which '${format}' would misread. Convert it or change the format.`,
    );
  }
  return checkColumn(name, { data, offset, stride, count }, encoding, `'${format}' vertices`);
}

export function matrixColumn(instances: NonNullable<Geometry['instances']>, name: string): Column {
  const bare = isGpuBuffer(instances) || /^Float(32|64)Array$/.test(typeName(instances));
  const given = (bare ? { data: instances } : instances) as InstanceBuffer;
  if (!given?.data) refuseGeometry(name, instances, 'a Float32Array, a Float64Array or a GPUBuffer');
  const { data, offset = 0, count } = given;
  if (offset % 64) refuseGeometry(`${name}.offset`, offset, 'bytes, a multiple of 64');
  const bytes = typeName(data) === 'Float64Array' ? 8 : 4;
  const encoding = { kind: 'float', bytes, components: 16 } as const;
  return checkColumn(name, { data, offset, count }, encoding, '16-number matrices');
}
