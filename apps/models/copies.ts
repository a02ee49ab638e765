// Repeats a model, to make a job of any size.
import { measureModel, type Model } from './model.ts';

/** This scales the spiral of copies, in units of the model's size. */
const COPY_SPACING = 0.75;

/** Gives where copy `n` of a model stands, in units of its size: on a spiral about the first, at even density. */
export function copyOffset(n: number): [number, number, number] {
  const radius = n === 0 ? 0 : COPY_SPACING * Math.sqrt(n + 1);
  // Each copy is turned from the last by the golden angle, π(3 − √5), as the seeds of a sunflower are.
  const angle = n * Math.PI * (3 - Math.sqrt(5));
  return [radius * Math.cos(angle), 0, radius * Math.sin(angle)];
}

/** Makes `count` packed vertices from copies of a model, side by side, each centred and scaled to a size of 1. */
export function repeatModel(model: Pick<Model, 'positions'>, count: number): Float32Array {
  const { center, size } = measureModel(model);
  const { positions } = model;
  const all = new Float32Array(3 * count);
  for (let copy = 0; copy * positions.length < all.length; copy++) {
    const start = copy * positions.length;
    const length = Math.min(positions.length, all.length - start);
    const offset = copyOffset(copy);
    for (let axis = 0; axis < 3; axis++) {
      const shift = offset[axis] - center[axis] / size;
      for (let i = axis; i < length; i += 3) all[start + i] = positions[i] / size + shift;
    }
  }
  return all;
}
