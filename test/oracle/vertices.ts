// This file takes a vertex through morph, skin, instance and view, as docs/scenes.md orders them.
import {
  chunks,
  IDENTITY,
  linearDeterminant,
  magnitude,
  multiply,
  range,
  scale,
  sum,
  toCartesian,
  transform,
  transformNormal,
  weightedSum,
} from './algebra.ts';
import { areAllOutside, boundaryDistances, toNdc, toWindow } from './view.ts';

/** Returns each element of a packed attribute whose format is not normalised. */
const elements = ({ data, format }) => chunks(data, Number(format.split('x')[1] ?? 1));

const toHomogeneous = ([x, y, z = 0, w = 1]) => [x, y, z, w];

export const vertexCount = (geometry) => elements(geometry.positions).length;
export const instanceMatrices = (geometry) => chunks(geometry.instances ?? IDENTITY, 16);

/** Adds the targets' offsets to the xyz of vertex `v`, as stored. `name` is 'positions' or 'normals'. */
function morphed({ morph }, name, v, stored) {
  const result = [...stored];
  for (const [k, target] of (morph?.targets ?? []).entries()) {
    if (!target[name]) continue;
    const offset = elements(target[name])[v];
    for (const axis of range(3)) result[axis] += morph.weights[k] * offset[axis];
  }
  return result;
}

/** Returns Σ weight × move(matrix) / Σ weight, over the joints of vertex `v`. */
function skinned({ skin }, v, move) {
  if (!skin) return move(IDENTITY);
  const matrices = chunks(skin.matrices, 16);
  const joints = elements(skin.joints)[v];
  const weights = skin.weights ? elements(skin.weights)[v] : [1];
  const moved = weights.map((_, i) => move(matrices[joints[i]]));
  return weightedSum(moved, scale(weights, 1 / sum(weights)));
}

export function posedPositions(geometry) {
  return elements(geometry.positions).map((stored, v) => {
    const position = morphed(geometry, 'positions', v, toHomogeneous(stored));
    return skinned(geometry, v, (matrix) => transform(matrix, position));
  });
}

/** Under a joint that scales evenly, this is the matrix times the normal, as in three.js. */
function turnByJoint(matrix, normal) {
  const meanScale = Math.cbrt(linearDeterminant(matrix));
  return scale(transformNormal(matrix, normal), meanScale ** 2);
}

export function outputNormals(geometry, { orientation = IDENTITY, model = IDENTITY }) {
  const posed = elements(geometry.normals).map((stored, v) => {
    const normal = morphed(geometry, 'normals', v, stored);
    return skinned(geometry, v, (matrix) => turnByJoint(matrix, normal));
  });
  return instanceMatrices(geometry).flatMap((instance) => {
    const matrix = multiply(orientation, multiply(model, instance));
    return posed.map((normal) => {
      const turned = transformNormal(matrix, normal);
      const length = magnitude(turned);
      return length > 0 ? [...scale(turned, 1 / length), 0] : [0, 0, 0, 0];
    });
  });
}

/** Takes a homogeneous point in MC through every space. */
function project(view, modelling) {
  const world = transform(view.model ?? IDENTITY, modelling);
  const eye = transform(view.orientation ?? IDENTITY, world);
  const clip = transform(view.projection, eye);
  const isValid = clip.every(Number.isFinite);
  const hasPlace = isValid && clip[3] > 0;
  return {
    modelling,
    eye,
    clip,
    isValid,
    distances: boundaryDistances(view, clip, world),
    ndc: hasPlace ? toNdc(clip) : [0, 0, 0, 0],
    window: hasPlace ? toWindow(view, clip) : [0, 0, 0, 0],
  };
}

export function outputVertices(geometry, view) {
  const posed = posedPositions(geometry);
  return instanceMatrices(geometry).flatMap((instance) =>
    posed.map((position) => project(view, transform(instance, position))),
  );
}

/** Returns the box round the first three coordinates of some points. */
export function boxRound(points) {
  const along = (axis) => points.map((point) => point[axis]);
  return {
    min: range(3).map((axis) => Math.min(...along(axis))),
    max: range(3).map((axis) => Math.max(...along(axis))),
  };
}

export function visibleInstances(geometry, view) {
  const { min, max } = geometry.box ?? boxRound(posedPositions(geometry).map(toCartesian));
  const corners = range(8).map((k) => [...range(3).map((axis) => (k & (1 << axis) ? max : min)[axis]), 1]);
  const matrices = instanceMatrices(geometry);
  return range(matrices.length).filter(
    (i) => !areAllOutside(corners.map((corner) => project(view, transform(matrices[i], corner)))),
  );
}
