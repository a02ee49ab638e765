// A scene that is hard to cull, and a walk through it. A fence stands in the plane z = 0, with a crowd behind it.
import { identity, invert, lookAt, multiply, perspective, rotation, scaling, translation } from 'clipspace';
import { random } from '../support/scenes.ts';

const FOV_Y = 0.9;
const NEAR = 0.25;
const UP = [0, 1, 0];
const OVERHEAD = [0, 80, 0];

/** A square from -1 to 1 in x and y, as two triangles. */
const SQUARE = [
  [-1, -1],
  [1, -1],
  [1, 1],
  [-1, -1],
  [1, 1],
  [-1, 1],
];

/** Builds the triangles of a block from `left` to `right` in x, and from -1 to 1 in y and z. */
function slab(left, right) {
  const cube = [-1, 1].flatMap((side) => [
    ...SQUARE.map(([u, v]) => [side, u, v]),
    ...SQUARE.map(([u, v]) => [u, side, v]),
    ...SQUARE.map(([u, v]) => [u, v, side]),
  ]);
  return cube.map(([x, y, z]) => [x < 0 ? left : right, y, z]);
}

function buildMesh(topology, points) {
  return { topology, positions: { data: new Float32Array(points.flat()), format: 'float32x3' } };
}

/** A block's levels of detail, from the coarsest. The finer ones have an opening, and so hide less. */
export const BLOCK_LEVELS = [
  buildMesh('triangle-list', slab(-1, 1)),
  buildMesh('triangle-list', [...slab(-1, -0.3), ...slab(0.3, 1)]),
  buildMesh('triangle-list', [...slab(-1, -0.7), ...slab(0.7, 1)]),
];
const CARD = buildMesh(
  'triangle-list',
  SQUARE.map(([x, y]) => [x, y, 0]),
);
const WIRE = buildMesh('line-list', [
  [0, -1, 0],
  [0, 1, 0],
]);

const CUBE_BOX = { min: [-1, -1, -1], max: [1, 1, 1] };
const CARD_BOX = { min: [-1, -1, 0], max: [1, 1, 0] };

/** The scene's groups of instances, in the order in which they are drawn. */
export const GROUPS = [
  { name: 'block', mesh: BLOCK_LEVELS[0], box: CUBE_BOX },
  { name: 'panel', mesh: CARD, box: CARD_BOX, isCoplanar: true },
  { name: 'card', mesh: CARD, box: CARD_BOX },
  { name: 'wire', mesh: WIRE, box: { min: [0, -1, 0], max: [0, 1, 0] } },
];

/** Places a mesh, which is turned by `angle` about the vertical. */
function place(middle, halfSizes, angle = 0) {
  return multiply(translation(middle), rotation(UP, angle), scaling(halfSizes));
}

/**
 * Whether the eye all but lies in the plane of one of a box's faces. SwiftShader can give such a face depths far
 * nearer than any of its corners, so that it shows through walls unless it is culled.
 */
function isGrazed(middle, halfSizes, angle, eye) {
  const toBox = invert(place(middle, [1, 1, 1], angle));
  const offsets = [...multiply(toBox, translation(eye)).subarray(12, 15)];
  const distance = Math.hypot(...offsets);
  return offsets.some((offset, axis) => Math.abs(Math.abs(offset) - halfSizes[axis]) < distance / 40);
}

function placeBlocks(time, eye) {
  const next = random(1);
  const crowd = Array.from({ length: 240 }, (_, i) => {
    // A third of them stride about, by more than their own width in a frame.
    const stride = i % 3 === 0 ? 2 * Math.sin(time + i) : 0;
    const middle = [next(-11, 11) + stride, next(-6, 6), next(-12, -1)];
    const halfSizes = [next(0.1, 0.5), next(0.1, 0.5), next(0.1, 0.5)];
    const angle = next(0, 3);
    return place(isGrazed(middle, halfSizes, angle, eye) ? OVERHEAD : middle, halfSizes, angle);
  });
  // Wherever this one was in the last frame, it hid what is now in sight.
  const lorry = place([3 * Math.sin(2 * time), -1, 3], [1.2, 1, 0.4]);
  const gate = place([0, 0, -16], [4, 3, 0.3]);
  return [...crowd, lorry, gate];
}

function placeFence() {
  // From 10 units away, a pixel is about 0.1 wide.
  const gaps = [0.1, 0, 0.05, 0, 0.02, 0];
  return gaps.map((gap, i) => place([5 * i - 12.5 - gap / 2, 0, 0], [2.5 - gap / 2, 9, 1]));
}

/** Posters lie in the fence's plane. Some are drawn before it and some after, so that some win a tie by either rule. */
function placePanels() {
  const next = random(2);
  const placePoster = () => place([next(-7, 7), next(-4, 4), 0], [next(0.1, 0.5), next(0.1, 0.5), 1]);
  const posters = Array.from({ length: 60 }, placePoster);
  return [...posters.slice(0, 30), ...placeFence(), ...posters.slice(30)];
}

/** A card faces along z, faces along x, or spins. Those at x = 0 are edge on to an eye that is there too. */
function placeCards(time, eye) {
  const next = random(4);
  return Array.from({ length: 60 }, (_, i) => {
    const isEdgeOn = i % 12 === 1;
    const middle = [isEdgeOn ? 0 : next(-7, 7), next(-4, 4), i % 5 === 0 ? next(1, 2) : next(-8, -1)];
    const angle = [0, Math.PI / 2, time + i][i % 3];
    const isLeftOut = !isEdgeOn && isGrazed(middle, [0.3, 0.3, 0], angle, eye);
    return place(isLeftOut ? OVERHEAD : middle, [0.3, 0.3, 1], angle);
  });
}

function placeWires(time) {
  const next = random(3);
  return Array.from({ length: 60 }, () =>
    place([next(-9, 9) + 0.013 * time, next(-5, 5), next(-6, 1)], [1, 0.4, 1]),
  );
}

/** Places a card just in front of the eye, which covers all of the viewport but a texel along two of its sides. */
function placeShutter([dx, dy], { width, height }) {
  const halfTexel = Math.tan(FOV_Y / 2) / height;
  return place([-2 * dx * halfTexel, 2 * dy * halfTexel, -1], [width * halfTexel, height * halfTexel, 1]);
}

/** Places a wire behind the shutter and a fifth of a texel short of its edge, so that only the wire's width shows. */
function placeWireAtEdge([dx], { width, height }) {
  const distance = 1.1;
  const texel = (2 * distance * Math.tan(FOV_Y / 2)) / height;
  return place([dx * (width / 2 - 1.2) * texel, 0, -distance], [1, 4 * texel, 1]);
}

const RIGHT_AND_BOTTOM = [1, 1];
const LEFT_AND_TOP = [-1, -1];

/**
 * Each shot begins with a cut. Its eye moves by `step` in each frame, and looks along `sight`. It may have a `shutter`
 * that is open on two sides, or a `cabin`, which is the half sizes of a block round the eye.
 */
const SHOTS = [
  // Face the fence squarely, so that it and its posters have one depth.
  { size: [160, 96], eye: [0, 0, 10], sight: [0, 0, -1], step: [0.03, 0, -0.37], frames: 5 },
  { size: [157, 93], eye: [-9, 1, 6], sight: [1, -0.1, -0.8], step: [0.7, 0, 0], frames: 3 },
  // Walk through the fence, so that it crosses the near plane.
  { size: [131, 67], eye: [1, 0, 0.9], sight: [0.4, 0, -1], step: [0, 0, -0.33], frames: 4 },
  // Look back at the fence and then away from it, past a shutter. A size of 2ⁿ + 1 is odd at every level of a pyramid.
  {
    size: [129, 65],
    eye: [0, 0, -7],
    sight: [0, 0, 1],
    step: [0.2, 0.1, 0],
    frames: 2,
    shutter: RIGHT_AND_BOTTOM,
  },
  {
    size: [129, 65],
    eye: [0, 0, -0.5],
    sight: [0, 0, -1],
    step: [0.4, 0.2, 0],
    frames: 3,
    shutter: RIGHT_AND_BOTTOM,
  },
  {
    size: [67, 129],
    eye: [2, 0, -0.5],
    sight: [0, 0, -1],
    step: [0.4, 0.2, 0],
    frames: 2,
    shutter: LEFT_AND_TOP,
  },
  // The near plane cuts away the end of the first cabin, and the second is closed.
  {
    size: [99, 75],
    eye: [3, 0, 7],
    sight: [-0.2, 0, -1],
    step: [0, 0, -1],
    frames: 2,
    cabin: [0.1, 0.1, 0.2],
  },
  { size: [99, 75], eye: [3, 0, 5], sight: [-0.2, 0, -1], step: [0, 0, -1], frames: 2, cabin: [1, 1, 1] },
  { size: [3, 1], eye: [0, 0, 9], sight: [0, 0, -1], step: [1, 0, 0], frames: 2 },
  // Rush at the gate, whose opening widens as its level of detail rises.
  { size: [201, 113], eye: [0, 0, -60], sight: [0, 0, 1], step: [0, 0, 15], frames: 3 },
  // Face the fence again, in a larger window.
  { size: [201, 113], eye: [0, 0, 12], sight: [0, 0, -1], step: [0, 0, -1.3], frames: 3 },
];

/**
 * Builds the frames of the walk. Each has the viewport's `size` in texels, a `camera`, and a list of `matrices` for each
 * group. `site` is the matrix that places the whole scene in the world.
 */
export function buildWalk({ convention, site = identity(), Floats = Float32Array }) {
  const moments = SHOTS.flatMap((shot) =>
    Array.from({ length: shot.frames }, (_, frame) => ({ ...shot, frame })),
  );
  return moments.map(({ size: [width, height], eye, sight, step, frame, shutter, cabin }, time) => {
    const from = eye.map((value, axis) => value + frame * step[axis]);
    const to = from.map((value, axis) => value + sight[axis]);
    const orientation = lookAt(from, to, UP);
    // What a shot does not use waits behind the eye.
    const carry = (matrix = translation([0, 0, 5])) => multiply(invert(orientation), matrix);
    const groups = [
      [...placeBlocks(time, from), carry(cabin && scaling(cabin))],
      placePanels(),
      [...placeCards(time, from), carry(shutter && placeShutter(shutter, { width, height }))],
      [...placeWires(time), carry(shutter && placeWireAtEdge(shutter, { width, height }))],
    ];
    return {
      size: { width, height },
      camera: {
        convention,
        projection: perspective({ fovY: FOV_Y, aspect: width / height, near: NEAR, far: 100, convention }),
        orientation: multiply(orientation, invert(site)),
      },
      matrices: groups.map((group) => group.map((matrix) => Floats.from(multiply(site, matrix)))),
    };
  });
}
