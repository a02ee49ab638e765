// The shapes that the scenes are made of. Each is the same on every run, and lies within the cube from -1 to 1.

/** Gives a number from `low` up to `high`. */
export type Random = (low: number, high: number) => number;

/** The index that restarts a strip. */
const RESTART = 0xffffffff;

/** Creates a linear congruential generator, which gives the same numbers in every browser. */
export function createRandom(seed: number): Random {
  let state = seed;
  return (low, high) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return low + (high - low) * (state / 2 ** 32);
  };
}

/** Builds `count` packed xyz, scattered through the cube. */
export function buildCloud(count: number, seed: number): Float32Array {
  const random = createRandom(seed);
  const positions = new Float32Array(3 * count);
  for (let i = 0; i < positions.length; i++) positions[i] = random(-1, 1);
  return positions;
}

/** Builds the packed xyz of rough hills round y = 0: a grid of `side` rows, each of `side` vertices along x. */
export function buildHills(side: number): Float32Array {
  const random = createRandom(side);
  const spacing = 2 / side;
  const positions = new Float32Array(3 * side * side);
  for (let row = 0; row < side; row++) {
    for (let column = 0; column < side; column++) {
      const x = -1 + spacing * (column + random(0.3, 0.7));
      const z = -1 + spacing * (row + random(0.3, 0.7));
      const y = 0.1 * Math.sin(7 * x) * Math.cos(9 * z) + spacing * random(-0.2, 0.2);
      positions.set([x, y, z], 3 * (row * side + column));
    }
  }
  return positions;
}

/** Joins a grid with two triangles to a cell, which are counter-clockwise from above. */
export function buildTriangleList(side: number): Uint32Array {
  const indices: number[] = [];
  for (let row = 0; row < side - 1; row++) {
    for (let column = 0; column < side - 1; column++) {
      const here = row * side + column;
      const ahead = here + side;
      indices.push(here, ahead, here + 1, here + 1, ahead, ahead + 1);
    }
  }
  return Uint32Array.from(indices);
}

/** Joins each row of a grid to the next with a strip of triangles. */
export function buildTriangleStrips(side: number): Uint32Array {
  const indices: number[] = [];
  for (let row = 0; row < side - 1; row++) {
    for (let column = 0; column < side; column++) {
      const here = row * side + column;
      indices.push(here, here + side);
    }
    indices.push(RESTART);
  }
  return Uint32Array.from(indices);
}

/** Runs a strip of lines along each row of a grid. */
export function buildLineStrips(side: number): Uint32Array {
  const indices: number[] = [];
  for (let row = 0; row < side; row++) {
    for (let column = 0; column < side; column++) indices.push(row * side + column);
    indices.push(RESTART);
  }
  return Uint32Array.from(indices);
}
