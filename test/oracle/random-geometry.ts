// This file makes small random geometries, some four units across.
import { range, scale, sum, toCartesian } from './algebra.ts';
import { restartIndex } from './primitives.ts';
import { randomAffine, randomPlacement } from './random.ts';
import { boxRound, posedPositions } from './vertices.ts';

const JOINTS = 4;

/** A kind holds the choices that decide which kernels a job compiles. */
export function randomKind(random) {
  return {
    topology: random.oneOf('point-list', 'line-list', 'line-strip', 'triangle-list', 'triangle-strip'),
    format: random.oneOf('float32x2', 'float32x3', 'float32x3', 'float64x3', 'float32x4', 'float32x4'),
    IndexArray: random.oneOf(null, null, Uint8Array, Uint16Array, Uint32Array, Int32Array, Array),
    InstanceArray: random.oneOf(null, null, Float32Array, Float64Array),
    targets: random.oneOf(0, 0, 0, 1, 2),
    jointsPerVertex: random.oneOf(0, 0, 0, 0, 0, 1, 2, 3, 4),
  };
}

function attribute(Type, component, elements) {
  const size = elements[0].length;
  return { data: Type.from(elements.flat()), format: size === 1 ? component : `${component}x${size}` };
}

const floats = (elements) => attribute(Float32Array, 'float32', elements);

function randomPositions(random, format, count) {
  const points = range(count).map(() => random.vector(2.5, format === 'float32x2' ? 2 : 3));
  if (random.chance(0.1)) points[random.integer(0, count - 1)][0] = random.oneOf(NaN, Infinity);
  if (format === 'float64x3') return attribute(Float64Array, 'float64', points);
  if (format !== 'float32x4') return floats(points);
  const areAllFinite = random.chance(0.5);
  const toHomogeneous = (point) => {
    if (!areAllFinite && random.chance(0.3)) return [...point, random.oneOf(0, 0, 0, -0.5)];
    return scale([...point, 1], random.between(0.3, 3));
  };
  return floats(points.map(toHomogeneous));
}

/** No primitive names a vertex twice, since the manual does not say which way such a triangle faces. */
function randomIndices(random, { topology, IndexArray }, count) {
  const restart = restartIndex(new IndexArray());
  const length = random.integer(6, 20);
  const indices = [];
  while (indices.length < length) {
    const isRestart = topology.endsWith('strip') && random.chance(0.15);
    const index = random.integer(0, count - 1);
    if (isRestart) indices.push(restart);
    else if (!indices.slice(-2).includes(index)) indices.push(index);
  }
  return IndexArray.from(indices);
}

function randomMorph(random, targets, count) {
  const offsets = (reach) => floats(range(count).map(() => random.vector(reach)));
  return {
    targets: range(targets).map(() => ({ positions: offsets(1), normals: offsets(0.3) })),
    weights: range(targets).map(() => (random.chance(0.2) ? 0 : Math.fround(random.between(-0.5, 1)))),
  };
}

function randomSkin(random, jointsPerVertex, count) {
  const perJoint = (make) => range(jointsPerVertex).map(make);
  const joints = attribute(
    Uint8Array,
    'uint8',
    range(count).map(() => perJoint(() => random.integer(0, JOINTS - 1))),
  );
  const matricesFrom = (make) => Float32Array.from(range(JOINTS).flatMap(make));
  if (jointsPerVertex === 1) return { joints, matrices: matricesFrom(() => randomAffine(random, 1)) };

  // Joints that are blended scale evenly: the manual does not say how much an uneven one's normal counts.
  const evenJoint = () => randomPlacement(random, Array(3).fill(random.between(0.8, 1.6)), random.vector(1));
  const doAddUp = random.chance(0.4);
  const weights = range(count).map(() => {
    const shares = perJoint((i) => (i > 0 && random.chance(0.3) ? 0 : random.between(0.2, 1)));
    return doAddUp ? scale(shares, 1 / sum(shares)) : shares;
  });
  return { joints, weights: floats(weights), matrices: matricesFrom(evenJoint) };
}

export function randomGeometry(random, kind) {
  const count = random.integer(6, 14);
  const geometry = {
    topology: kind.topology,
    positions: randomPositions(random, kind.format, count),
    normals: floats(range(count).map(() => random.vector(random.chance(0.05) ? 0 : 1))),
    cullMode: random.oneOf('none', 'back', 'front'),
    frontFace: random.oneOf('ccw', 'cw'),
  };
  if (kind.IndexArray) geometry.indices = randomIndices(random, kind, count);
  if (kind.targets > 0) geometry.morph = randomMorph(random, kind.targets, count);
  if (kind.jointsPerVertex > 0) geometry.skin = randomSkin(random, kind.jointsPerVertex, count);
  if (kind.InstanceArray) {
    const matrices = range(random.integer(2, 4)).flatMap((i) => randomAffine(random, 1 + 4 * i));
    geometry.instances = kind.InstanceArray.from(matrices);
    // The library measures a box only from finite points that stand still. Otherwise it is given one.
    const posed = posedPositions(geometry);
    const finite = posed.filter((point) => point.every(Number.isFinite) && point[3] > 0);
    if (geometry.morph || geometry.skin || finite.length < count) {
      geometry.box = boxRound(finite.map(toCartesian));
    }
  }
  return geometry;
}
