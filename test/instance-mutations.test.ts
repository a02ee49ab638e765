// `verify` catches an instance that is wrongly dropped or wrongly kept, by a little or by a lot, and says which rule
// that breaks. Each scene has one instance, so a list either has it or has not.
import { describe, expect, test } from 'vitest';
import { orthographic, verify } from 'clipspace';
import { assertVerified } from 'clipspace/testing';
import { CONVENTION_NAMES, createCardScene } from './support/cards.ts';

const reasonFor = (geometry, view, list) =>
  verify(geometry, view, { visibleInstances: list }).mismatches[0]?.reason;
const judge = (geometry, view) => ({
  listed: reasonFor(geometry, view, [0]),
  dropped: reasonFor(geometry, view, []),
});
const mustKeep = (why) => ({ dropped: expect.stringMatching(new RegExp(`^It is not listed. .*${why}`)) });
const mustDrop = (why) => ({
  listed: expect.stringMatching(new RegExp(`^It should not be listed. .*${why}`)),
});
const EITHER = {};
const SEEN = mustKeep('covers a texel .* not nearer');
const HIDDEN = mustDrop('well hidden');

const PLACES = {
  'at the origin': {},
  'on the Earth': { eye: [4_100_000.3, -3_200_000.7, 3_700_000.1], corner: [6, 2] },
};
const SETTINGS = CONVENTION_NAMES.flatMap((convention) => Object.keys(PLACES).map((at) => [convention, at]));

describe.each(SETTINGS)('in %s, %s', (convention, at) => {
  const { view, card, place, wall } = createCardScene(convention, PLACES[at]);
  const behind = (matrix, image) => judge(place(matrix), { ...view, instanceOccluder: wall(image) });
  const sized = (matrix, instanceSize) => judge(place(matrix), { ...view, instanceSize });
  const square = [60, 60, 64, 64];

  test.each(['window', 'distance'])(
    'a card must be kept up to a wall of %s depths, and dropped just past it',
    (encoding) => {
      expect(behind(card(square, 1.2), { encoding })).toEqual(SEEN);
      expect(behind(card(square, 1.99999), { encoding })).toEqual(SEEN);
      expect(behind(card(square, 2), { encoding })).toEqual(SEEN);
      expect(behind(card(square, 2.000004), { encoding })).toEqual(EITHER);
      expect(behind(card(square, 2.0002), { encoding })).toEqual(HIDDEN);
      expect(behind(card(square, 8), { encoding })).toEqual(HIDDEN);
    },
  );

  test('a card must be kept whichever way its own depth was rounded', () => {
    for (const distance of [1.25, 1.75, 2.5, 3, 3.5, 5, 6, 7]) {
      expect(behind(card(square, distance), { distance })).toEqual(SEEN);
    }
  });

  test('a card that covers a thousandth of a hole must be kept, and one that only touches it need not be', () => {
    const holes = [[64, 62]];
    expect(behind(card([60, 60, 64.001, 64]), { holes })).toEqual(SEEN);
    expect(behind(card([64.999, 60, 69, 64]), { holes })).toEqual(SEEN);
    expect(behind(card([64.5, 62.5, 64.5, 62.5]), { holes })).toEqual(SEEN);
    expect(behind(card([60, 60, 63.999, 64]), { holes })).toEqual(EITHER);
  });

  test.each([
    // A card of 4 pixels is widened by 16 pixels and 8 texels. Each hole starts or ends just that far from it.
    [1, [88, 62], [-1, 0]],
    [1, [35, 62], [1, 0]],
    [1, [62, 88], [0, -1]],
    [1, [62, 35], [0, 1]],
    [2, [168, 124], [-1, 0]],
    [0.5, [31, 13], [0, 1]],
  ])(
    'at a pixel ratio of %d, a card must be dropped once it is far enough from a hole at %j',
    (pixelRatio, hole, away) => {
      const moved = (pixels) => card(square.map((value, i) => value + pixels * away[i % 2]));
      const image = { pixelRatio, holes: [hole] };
      expect(behind(moved(0.05), image)).toEqual(HIDDEN);
      expect(behind(moved(-0.05), image)).toEqual(EITHER);
    },
  );

  test('a card that reaches where the viewport has no image must be kept', () => {
    expect(behind(card([97, 60, 101.001, 64]), { width: 101 })).toEqual(mustKeep('does not cover'));
    expect(behind(card([97, 60, 100.9, 64]), { width: 101 })).toEqual(EITHER);
    expect(behind(card([72, 60, 76, 64]), { width: 101 })).toEqual(HIDDEN);
  });

  test('a card is in the wrong range by a hundredth of a pixel, and may be in either within rounding', () => {
    const matrix = card([40, 40, 56, 44]);
    expect(sized(matrix, [15.99, 16.01])).toEqual(mustKeep('size is 16, which is within instanceSize'));
    expect(sized(matrix, [16.01, Infinity])).toEqual(mustDrop('size is 16, which is outside instanceSize'));
    expect(sized(matrix, [0, 15.99])).toEqual(mustDrop('outside instanceSize, \\[0, 15.99\\]'));
    expect(sized(matrix, [100, 200])).toEqual(mustDrop('outside'));
    expect(sized(matrix, [16.00001, 20])).toEqual(EITHER);
    expect(sized(matrix, [0, 16.00001])).toEqual(EITHER);
    expect(sized(matrix, [16, 16])).toEqual(mustDrop('outside'));
    expect(sized(card([40, 40, 40, 40]), [0, 1])).toEqual(mustKeep('size is 0'));
  });

  test('a box that passes the eye is infinite and never hidden, and one within rounding of it may be either', () => {
    const reaching = (thickness) => card([60, 60, 68, 68], 4, thickness);
    expect(sized(reaching(4.001), [0, 1e30])).toEqual(mustDrop('infinite'));
    expect(sized(reaching(4.001), [1e30, Infinity])).toEqual(mustKeep('infinite'));
    expect(sized(reaching(3.999), [1e30, Infinity])).toEqual(mustDrop('outside'));
    expect(sized(reaching(3.999999), [1e30, Infinity])).toEqual(EITHER);
    expect(sized(reaching(4), [0, Infinity])).toEqual(mustKeep('within'));
    expect(behind(reaching(4.001), { distance: 1e-6 })).toEqual(mustKeep('never hidden'));
  });

  test('each field drops what the other would keep, and neither brings back what is out of view', () => {
    const both = (matrix, instanceSize) =>
      judge(place(matrix), { ...view, instanceSize, instanceOccluder: wall() });
    expect(both(card(square, 1.5), [5, 9])).toEqual(mustDrop('outside'));
    expect(both(card(square), [4, 9])).toEqual(HIDDEN);
    expect(both(card(square, 1.5), [4, 9])).toEqual(EITHER);
    expect(both(card([200, 60, 204, 64], 1.5), [0, 9])).toEqual({ listed: 'It should not be listed.' });
  });
});

test('the depth of a parallel view does not loosen the size of an f64 instance', () => {
  const { view, place } = createCardScene('webgpu', PLACES['on the Earth']);
  const [x, y, z] = PLACES['on the Earth'].eye;
  // A unit of length is 64 pixels.
  const projection = orthographic({ left: -1, right: 1, bottom: -1, top: 1, near: 0, far: 1e5 });
  const geometry = place([0.25, 0, 0, 0, 0, 0.25, 0, 0, 0, 0, 1, 0, x, y, z - 50, 1]);
  expect(judge(geometry, { ...view, projection, instanceSize: [16.01, 99] })).toEqual(mustDrop('size is 16'));
});

test('depths that came from a 16-bit texture leave open an instance that is behind them by less than 2⁻¹⁵', () => {
  const { view, card, place, wall } = createCardScene();
  const behind = (distance, depth) => {
    const instanceOccluder = { ...wall(), data: new Float32Array(128 * 128).fill(depth) };
    return judge(place(card([60, 60, 64, 64], distance)), { ...view, instanceOccluder });
  };
  // At a distance of 2, the depth is 36863.4375 steps of 16 bits, and grows by 1.84 steps in a ten-thousandth.
  expect(behind(2.00005, 36863 / 65535)).toEqual(EITHER);
  expect(behind(2.00005, 36863.1 / 65535)).toEqual(HIDDEN);
  expect(behind(2.0002, 36863 / 65535)).toEqual(HIDDEN);
  expect(behind(2, 36864 / 65535)).toEqual(SEEN);
});

test('assertVerified names the instance, and the rule that it breaks', () => {
  const { view, card, place, wall } = createCardScene();
  const geometry = place(card([10, 10, 20, 20]), card([60, 60, 64, 64], 1.5));
  expect(() =>
    assertVerified(geometry, { ...view, instanceOccluder: wall() }, { visibleInstances: [] }),
  ).toThrow(
    'visibleInstances differs from the reference, first at instance 1. It is not listed. It could draw a pixel: its rectangle covers a texel of instanceOccluder that is not nearer than its nearest corner.',
  );
});
