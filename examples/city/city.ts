// The plan of the city: 6,400 towers in blocks of four, on a grid of streets. Lengths are in metres, and y is up.
import { multiply, scaling, translation } from 'clipspace';

const TOWERS_PER_SIDE = 80;
export const TOWER_COUNT = TOWERS_PER_SIDE ** 2;

/** Each tower stands within a square lot of this width, so no two boxes meet. */
const LOT_WIDTH = 24;
export const STREET_WIDTH = 18;
/** The middles of the streets are at whole multiples of this, in x and in z. */
export const BLOCK_PITCH = 2 * LOT_WIDTH + STREET_WIDTH;
/** The city is a square of this width about the origin. */
export const CITY_WIDTH = (BLOCK_PITCH * TOWERS_PER_SIDE) / 2;

const LEAST_HEIGHT = 36;
export const MOST_HEIGHT = 130;

/** Creates a source of numbers from 0 to 1, by Park and Miller's generator. The seed is a whole number above 0. */
function createRandom(seed: number): () => number {
  const modulus = 2 ** 31 - 1;
  let state = seed;
  return () => {
    state = (state * 48271) % modulus;
    return state / modulus;
  };
}

/** Finds the x of the middle of a column of lots, or the z of a row. */
function findLotMiddle(index: number): number {
  const blockMiddle = BLOCK_PITCH * (Math.floor(index / 2) + 0.5) - CITY_WIDTH / 2;
  return blockMiddle + LOT_WIDTH * ((index % 2) - 0.5);
}

/** Builds a matrix for each tower, which stretches the mesh of tower.ts and stands it on its lot. */
export function buildCity(seed = 1): Float32Array<ArrayBuffer> {
  const random = createRandom(seed);
  const matrices = new Float32Array(16 * TOWER_COUNT);
  for (let tower = 0; tower < TOWER_COUNT; tower++) {
    const x = findLotMiddle(tower % TOWERS_PER_SIDE);
    const z = findLotMiddle(Math.floor(tower / TOWERS_PER_SIDE));
    const width = LOT_WIDTH * (0.82 + 0.16 * random());
    const depth = LOT_WIDTH * (0.82 + 0.16 * random());
    // Squaring makes the tall ones rare.
    const height = LEAST_HEIGHT + (MOST_HEIGHT - LEAST_HEIGHT) * random() ** 2;
    matrices.set(multiply(translation([x, 0, z]), scaling([width, height, depth])), 16 * tower);
  }
  return matrices;
}
