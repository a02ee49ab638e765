// Reads the vertices and faces of a PLY file, in text or binary.
import { isUint32, pushCorner, triangulate } from './faces.ts';
import type { Model } from './model.ts';
import { PagedArray } from './paged-array.ts';
import { isFaceElement, type PlyElement, type PlyProperty, readPlyHeader } from './ply-header.ts';
import { openPlyValues, type PlyValues, TRUNCATED } from './ply-values.ts';

/** This says where the values of an element go. */
interface PlyDestination {
  /** For each property, this is 0, 1 or 2 if it is x, y or z, and otherwise `NONE`. */
  axes: number[];
  positions: Model['positions'];
  faces: PagedArray<Uint32Array>;
}

/** This is what `indexOf` and `findIndex` give when they find nothing. */
const NONE = -1;

/** Finds the axis of each of the vertex's properties. A file may leave out z, which is then 0. */
function findAxes({ properties }: PlyElement): number[] {
  const names = properties.map(({ name }) => name);
  const lacking = ['x', 'y'].filter((name) => !names.includes(name));
  if (lacking.length > 0) {
    throw new Error(`has no vertex property ${lacking.join(' or ')}, only ${names.join(', ').slice(0, 80)}`);
  }
  return names.map((name) => ['x', 'y', 'z'].indexOf(name));
}

function hasMoreDigitsThanF32({ type, itemType }: PlyProperty): boolean {
  return itemType === undefined && /^(double|float64|u?int(32)?)$/.test(type);
}

function isIntegerList({ itemType }: PlyProperty): boolean {
  return itemType !== undefined && !/float|double/.test(itemType);
}

/** Finds the property that lists a face's corners: the one with the usual name, or else the first list of integers. */
function findCornerList(element: PlyElement): number {
  if (!isFaceElement(element)) return NONE;
  const { count, properties } = element;
  const named = properties.findIndex((property) => property.isNamedAsCorners);
  const found = named === NONE ? properties.findIndex(isIntegerList) : named;
  if (found === NONE && count > 0) throw new Error('has faces with no list of their vertices');
  return found;
}

/** Reads all the records of an element, and keeps their coordinates and corners. */
function readElement(element: PlyElement, values: PlyValues, destination: PlyDestination): void {
  const { name, count, properties } = element;
  const { axes, positions, faces } = destination;
  const cornerList = findCornerList(element);
  for (let record = 0; record < count; record++) {
    for (let k = 0; k < properties.length; k++) {
      const { type, itemType } = properties[k];
      const value = values.next(type);
      if (axes[k] !== NONE) positions[3 * record + axes[k]] = value;
      if (itemType === undefined) continue;

      // The value is the length of a list, and its items follow.
      if (!isUint32(value)) {
        throw new Error(`is damaged: ${name} ${record + 1} has a list of ${value} values`);
      }
      if (k === cornerList) faces.push(value);
      for (let i = 0; i < value; i++) {
        const item = values.next(itemType);
        if (k === cornerList) pushCorner(faces, item);
      }
    }
    values.endRecord();
  }
}

export function readPly(bytes: Uint8Array): Model {
  const { format, elements, textureFiles } = readPlyHeader(bytes);
  const vertices = elements.find(({ name }) => name === 'vertex');
  if (!vertices) throw new Error('holds no vertices');
  // Each vertex takes at least a byte, so a short file cannot make us allocate much.
  if (vertices.count > bytes.length) throw new Error(TRUNCATED);
  const vertexAxes = findAxes(vertices);
  const coordinateProperties = vertices.properties.filter((_, k) => vertexAxes[k] !== NONE);
  const needsF64 = format === 'ascii' || coordinateProperties.some(hasMoreDigitsThanF32);
  const PositionArray = needsF64 ? Float64Array : Float32Array;

  const values = openPlyValues(bytes, format);
  const positions = new PositionArray(3 * vertices.count);
  const faces = new PagedArray(Uint32Array);
  for (const element of elements) {
    const axes = element === vertices ? vertexAxes : element.properties.map(() => NONE);
    readElement(element, values, { axes, positions, faces });
  }
  return {
    positions,
    indices: triangulate(faces, positions),
    warnings: values.finish(),
    namedFiles: textureFiles,
  };
}
