// Two ways to look at the city: from a walk through its streets, and from far above.
import { lookAt, perspective, type View } from 'clipspace';
import { BLOCK_PITCH, CITY_WIDTH, MOST_HEIGHT } from './city.ts';

type Triple = [number, number, number];

export interface Camera {
  eye: Triple;
  target: Triple;
  up: Triple;
  /** This is the whole vertical angle of view, in radians. */
  fovY: number;
  near: number;
  far: number;
}

/** The walk is a loop that turns at these crossings, which are counted in blocks from the middle of the city. */
const TURNS = [
  [-3, 12],
  [-3, 8],
  [-9, 8],
  [-9, -2],
  [-5, -2],
  [-5, -9],
  [7, -9],
  [7, 1],
  [10, 1],
  [10, 12],
];

const LEGS = TURNS.map((from, turn) => {
  const to = TURNS[(turn + 1) % TURNS.length];
  return { from, to, length: BLOCK_PITCH * Math.hypot(to[0] - from[0], to[1] - from[1]) };
});

/** The walk comes back to its start after this many metres. */
export const WALK_LENGTH = LEGS.reduce((sum, leg) => sum + leg.length, 0);

const EYE_HEIGHT = 5;
/** The head turns this many radians to each side, so many times in a walk. */
const GLANCE_ANGLE = 0.3;
const GLANCES = 24;
/** The head is tilted up by this slope. */
const TILT = 0.2;

/** Finds the x and z of the place that is so many metres along the middles of the streets. */
function followStreets(distance: number): number[] {
  let left = distance - WALK_LENGTH * Math.floor(distance / WALK_LENGTH);
  let leg = 0;
  while (leg < LEGS.length - 1 && left > LEGS[leg].length) {
    left -= LEGS[leg].length;
    leg++;
  }
  const { from, to, length } = LEGS[leg];
  return [0, 1].map((axis) => BLOCK_PITCH * (from[axis] + ((to[axis] - from[axis]) * left) / length));
}

/** Does the same with the corners rounded, by taking the mean of the places within 12 metres. */
function followWalk(distance: number): number[] {
  const places = Array.from({ length: 25 }, (_, step) => followStreets(distance + step - 12));
  return [0, 1].map((axis) => places.reduce((sum, place) => sum + place[axis], 0) / places.length);
}

/** Finds the camera of someone who has walked so many metres, and looks down the street and from side to side. */
export function findStreetCamera(distance: number): Camera {
  const [x, z] = followWalk(distance);
  const [aheadX, aheadZ] = followWalk(distance + 20);
  const glance = GLANCE_ANGLE * Math.sin((2 * Math.PI * GLANCES * distance) / WALK_LENGTH);
  const heading = Math.atan2(aheadZ - z, aheadX - x) + glance;
  return {
    eye: [x, EYE_HEIGHT, z],
    target: [x + Math.cos(heading), EYE_HEIGHT + TILT, z + Math.sin(heading)],
    up: [0, 1, 0],
    fovY: 1.05,
    near: 1,
    far: 1.5 * CITY_WIDTH,
  };
}

/** Finds a camera that has every tower in a picture of this aspect, and is so high that no tower hides another. */
export function findOverheadCamera(aspect: number): Camera {
  const height = 10 * CITY_WIDTH;
  const halfHeightInView = (0.52 * CITY_WIDTH) / Math.min(aspect, 1);
  return {
    eye: [0, height, 0],
    target: [0, 0, 0],
    up: [0, 0, -1],
    fovY: 2 * Math.atan(halfHeightInView / height),
    near: height - 2 * MOST_HEIGHT,
    far: height + MOST_HEIGHT,
  };
}

/** Builds a camera's view, for a picture of so many pixels. */
export function buildView(camera: Camera, width: number, height: number): View {
  const { eye, target, up, fovY, near, far } = camera;
  return {
    orientation: lookAt(eye, target, up),
    projection: perspective({ fovY, aspect: width / height, near, far }),
    viewport: { width, height },
  };
}
