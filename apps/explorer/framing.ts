// Changes the settings to keep the scene in the picture: for a new model, for more copies of one, and on a zoom.
import { multiply, translation } from 'clipspace';
import { fitEye } from '../models/fit.ts';
import type { ExplorerModel } from './model-worker.ts';
import { placement } from './scene.ts';
import { DEFAULT_SETTINGS, MIN_FAR, MIN_NEAR, settings } from './settings.ts';
import { modelMatrix, orbitOrientation, type PictureSize, radians } from './views.ts';

/** A model fits a unit cube, whose corners are within this distance of its middle whichever way it is turned. */
const MODEL_RADIUS = 0.9;
/** The camera starts no nearer than this to a new model's middle. */
const MIN_FRAMING_DISTANCE = 0.6;
/** The spiral of copies has a radius of about this times the root of their number. */
const COPIES_RADIUS = 0.85;

/** Rounds a setting, so that its control shows a short number. */
function rounded(value: number, decimals: number): number {
  return Number(value.toFixed(decimals));
}

/** Finds how near the camera can come, in its present direction, and still see the whole model. */
function findFittingDistance(model: ExplorerModel, { width, height }: PictureSize): number {
  // This frame is turned as the camera is, and has its origin at the model's middle.
  const toFrame = multiply(
    translation([0, 0, 1]),
    orbitOrientation({ ...settings.camera, distance: 1 }),
    modelMatrix(),
    placement(model.extent),
  );
  const { eye } = fitEye(model.positions, toFrame, { fovY: radians(settings.fov), width, height });
  return eye[2];
}

/** Shows a model of unknown shape uncut, from above and beside, and from as near as still shows all of it. */
export function frameWholeModel(model: ExplorerModel, size: PictureSize): void {
  const { camera, outside } = settings;
  camera.yaw = -25;
  camera.pitch = 20;
  settings.fov = DEFAULT_SETTINGS.fov;
  camera.distance = Math.max(findFittingDistance(model, size), MIN_FRAMING_DISTANCE);

  settings.near = rounded(Math.max(camera.distance - MODEL_RADIUS, MIN_NEAR), 2);
  settings.far = rounded(camera.distance + MODEL_RADIUS, 2);
  settings.hasClipPlane = false;
  settings.planeOffset = DEFAULT_SETTINGS.planeOffset;

  outside.yaw = 5;
  outside.pitch = 30;
  outside.distance = 2 * camera.distance;
}

/** Copies stand round the first, so as their number grows the camera steps back, and sees farther, to take them in. */
export function frameCopies(oldCopies: number, newCopies: number): void {
  const growth = Math.sqrt(newCopies / oldCopies);
  const stepBack = settings.camera.distance * (growth - 1);
  const addedRadius = COPIES_RADIUS * (Math.sqrt(newCopies) - Math.sqrt(oldCopies));
  settings.far = Math.max(MIN_FAR, rounded(settings.far + stepBack + addedRadius, 2));
  settings.camera.distance *= growth;
  settings.outside.distance *= growth;
  settings.planeOffset *= growth;
}

/** Keeps the far plane where it is in the world, when the camera has come nearer by `approach`. */
export function holdFarPlane(approach: number): void {
  settings.far = Math.max(MIN_FAR, rounded(settings.far - approach, 3));
}
