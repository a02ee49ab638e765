// Holds what the contenders that draw the city share: the size of the picture, the cameras, and the checks of a frame.
import { type Camera, findOverheadCamera, findStreetCamera } from '../examples/city/cameras.ts';
import type { Runner } from './race.ts';

export const FRAME_WIDTH = 1280;
export const FRAME_HEIGHT = 720;
export const FRAME_PIXELS = FRAME_WIDTH * FRAME_HEIGHT;

/** The camera goes forward and then back, by these many metres from its start. No two frames in a row are the same. */
const STEPS = [0, 1, 2, 3, 4, 5, 6, 7, 8, 7, 6, 5, 4, 3, 2, 1];

/** The street's cameras start this many metres into the example's walk, where about the mean number of towers is in view. */
const STREET_START = 792;

/** A peer's towers may cover or leave this share of the pixels wrongly, as it rounds and simplifies in its own way. */
const COVERAGE_TOLERANCE = 0.001;

export const STREET_CAMERAS: Camera[] = STEPS.map((step) => findStreetCamera(STREET_START + step));

export const OVERHEAD_CAMERAS: Camera[] = STEPS.map((step) => {
  const camera = findOverheadCamera(FRAME_WIDTH / FRAME_HEIGHT);
  return { ...camera, eye: [step, camera.eye[1], 0], target: [step, 0, 0] };
});

/** A picture has its rows from the top. */
export interface Picture {
  /** Each pixel's four channels are in one word. */
  colors: Uint32Array;
  /** A pixel has 1 where a tower is, and 0 elsewhere. */
  coverage: Uint8Array;
}

/** A walk is one race through the city. */
export interface Walk {
  city: Float32Array<ArrayBuffer>;
  /** Every contender draws these in turn, round and round. Its first frame is the one that is checked. */
  cameras: Camera[];
  /** A software adapter draws a frame for each run. A real GPU draws them all, or the wait would be most of the time. */
  framesPerRun: number;
  /** These are the frames drawn with no occlusion, at full detail and with levels. The others are checked by them. */
  references: { full?: Picture; levels?: Picture };
}

/**
 * Makes a `Runner.run` that gives the time of one frame for each repeat. `draw` draws so many frames, and asks for the
 * camera of each. The first run has a single frame, so that a check finds the picture of the first camera.
 */
export function createWalker(
  { cameras, framesPerRun }: Walk,
  draw: (frames: number, nextCamera: () => Camera) => ReturnType<Runner['run']>,
): Runner['run'] {
  let frame = 0;
  const nextCamera = (): Camera => cameras[frame++ % cameras.length];
  return async (repeats) => {
    const frames = frame === 0 ? 1 : framesPerRun;
    const start = performance.now();
    const timing = await draw(repeats * frames, nextCamera);
    const time = timing?.time ?? performance.now() - start;
    return { time: time / frames, gpuTime: timing?.gpuTime && timing.gpuTime / frames };
  };
}

function countDifferences(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let count = 0;
  for (let i = 0; i < a.length; i++) {
    if (a[i] !== b[i]) count++;
  }
  return count;
}

/** Throws unless every pixel is that of the reference. */
export function checkPicture({ colors }: Picture, reference: Picture): void {
  const count = countDifferences(reference.colors, colors);
  if (count > 0) throw new Error(`${count} of its pixels differ from the frame with no occlusion.`);
}

/** Throws unless the towers cover the pixels that they do in the reference. */
export function checkCoverage(coverage: Uint8Array, reference: Picture): void {
  const count = countDifferences(reference.coverage, coverage);
  if (count > COVERAGE_TOLERANCE * reference.coverage.length) {
    throw new Error(
      `Its towers differ in ${count} pixels from those of the frame with frustum culling alone.`,
    );
  }
}
