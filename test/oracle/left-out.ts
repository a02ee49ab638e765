// These kinds of scene are left out, because the library is known to answer them wrongly.
import { sum } from './algebra.ts';

const LEFT_OUT = ['skin', 'distance', 'drag'];

const KINDS = {
  skin: ({ geometry: { skin } }) =>
    skin?.weights && Math.abs(sum(skin.weights.data.slice(0, Number(skin.weights.format.at(-1)))) - 1) > 1e-6,
  distance: ({ geometry, view }) =>
    geometry.positions.format === 'float32x4' && view.occluder?.encoding === 'distance',
  drag: ({ view, shape }) => view.region && /whiskers|drag/.test(shape),
};

export const isLeftOut = (scene) => LEFT_OUT.some((kind) => KINDS[kind](scene));
