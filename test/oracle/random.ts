// This file makes seeded random numbers and matrices.
import { cross, magnitude, range, scale } from './algebra.ts';

export function createRandom(seed) {
  let state = Math.imul(seed + 1, 0x85ebca6b);
  /** This is Mulberry32. */
  function fraction() {
    state = (state + 0x6d2b79f5) | 0;
    let bits = Math.imul(state ^ (state >>> 15), state | 1);
    bits ^= bits + Math.imul(bits ^ (bits >>> 7), bits | 61);
    return ((bits ^ (bits >>> 14)) >>> 0) / 2 ** 32;
  }
  const between = (low, high) => low + (high - low) * fraction();
  const integer = (low, high) => Math.floor(between(low, high + 1));
  return {
    between,
    integer,
    chance: (probability) => fraction() < probability,
    oneOf: (...choices) => choices[integer(0, choices.length - 1)],
    vector: (reach, length = 3) => range(length).map(() => between(-reach, reach)),
  };
}

const unit = (v) => scale(v, 1 / magnitude(v));

/** Returns a matrix that scales the axes by `factors`, turns them at random, and moves them to `place`. */
export function randomPlacement(random, factors, place) {
  const u = unit(random.vector(1));
  const v = unit(cross(u, random.vector(1)));
  const axes = [u, v, cross(u, v)];
  return [...axes.flatMap((axis, i) => [...scale(axis, factors[i]), 0]), ...place, 1];
}

/** Returns a matrix that scales unevenly, may mirror, and moves by up to `reach` along each axis. */
export function randomAffine(random, reach) {
  const factors = range(3).map(() => random.between(0.6, 1.3) * random.oneOf(1, 1, 1, -1));
  return randomPlacement(random, factors, random.vector(reach));
}
