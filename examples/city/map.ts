// A map of the city from above, with the eye, its field of view, and the towers that a frame drew.
import type { Camera } from './cameras.ts';
import { CITY_WIDTH, TOWER_COUNT } from './city.ts';

/** Each level of detail has its own colour. */
export const LEVEL_COLORS = ['#ffc857', '#5fe0b0', '#6cb6ff'];
const UNDRAWN_COLOR = '#2b323d';

/** A frame has a list of the towers that it drew at each level of detail. */
export type DrawnTowers = Iterable<number>[];

export const EVERY_TOWER = Uint32Array.from({ length: TOWER_COUNT }, (_, tower) => tower);

/** Fills the ground under each of some towers. Their matrices give their places and their sizes. */
function fillTowers(context: CanvasRenderingContext2D, city: Float32Array, towers: Iterable<number>): void {
  for (const tower of towers) {
    const matrix = city.subarray(16 * tower);
    const width = matrix[0];
    const depth = matrix[10];
    context.fillRect(matrix[12] - width / 2, matrix[14] - depth / 2, width, depth);
  }
}

function drawEye(
  context: CanvasRenderingContext2D,
  { eye, target, fovY, far }: Camera,
  aspect: number,
): void {
  const [x, , z] = eye;
  const heading = Math.atan2(target[2] - z, target[0] - x);
  const halfAngle = Math.atan(aspect * Math.tan(fovY / 2));
  context.beginPath();
  context.moveTo(x, z);
  context.arc(x, z, far, heading - halfAngle, heading + halfAngle);
  context.closePath();
  context.fillStyle = '#ffffff14';
  context.fill();
  context.strokeStyle = '#ffffff80';
  context.lineWidth = CITY_WIDTH / 300;
  context.stroke();

  context.beginPath();
  context.arc(x, z, CITY_WIDTH / 110, 0, 2 * Math.PI);
  context.fillStyle = '#fff';
  context.fill();
}

/** Draws the map on a square canvas. `aspect` is that of the camera's picture. */
export function drawMap(
  canvas: HTMLCanvasElement,
  city: Float32Array,
  drawn: DrawnTowers,
  camera: Camera,
  aspect: number,
): void {
  // Setting the size also clears the canvas.
  const size = Math.round(canvas.clientWidth * devicePixelRatio);
  canvas.width = size;
  canvas.height = size;
  // A map that is drawn on the CPU takes nothing from the frame that is being timed.
  const context = canvas.getContext('2d', { willReadFrequently: true })!;
  context.setTransform(size / CITY_WIDTH, 0, 0, size / CITY_WIDTH, size / 2, size / 2);

  context.fillStyle = UNDRAWN_COLOR;
  fillTowers(context, city, EVERY_TOWER);
  for (const [level, towers] of drawn.entries()) {
    context.fillStyle = LEVEL_COLORS[level];
    fillTowers(context, city, towers);
  }
  drawEye(context, camera, aspect);
}
