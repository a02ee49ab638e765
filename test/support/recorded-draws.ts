// Judges the recorded draws of any renderer: against the reference, and against the pixels that it drew.
import { transformCpu, verify } from 'clipspace';
import { capture, geometryOfDraw, viewOfDraw } from 'clipspace/capture';

export const SIZE = { width: 96, height: 64 };

/** A rasteriser may snap vertices to sixteenths of a pixel, and so move an edge by up to this much along each axis. */
const SNAP = 1 / 32;
const NUDGES = [0, -SNAP, SNAP].flatMap((dx) => [0, -SNAP, SNAP].map((dy) => [dx, dy]));

export const createCanvas = () => Object.assign(document.createElement('canvas'), SIZE);

/** Finds the device that a renderer made for itself, with none of its private fields. */
export const findDevice = (canvas) => canvas.getContext('webgpu').getConfiguration().device;

/** Renderers do some work only once in each of the browser's frames. */
export const nextFrame = () => new Promise(requestAnimationFrame);

/** Reads a canvas as RGBA bytes. It must be called in the task that drew. */
export function readPixels(canvas) {
  const context = createCanvas().getContext('2d');
  context.drawImage(canvas, 0, 0);
  return context.getImageData(0, 0, SIZE.width, SIZE.height);
}

export function countDifferences(image, other) {
  return image.data.filter((value, i) => value !== other.data[i]).length;
}

/** Runs `work`, and adds to its result the messages of the errors that WebGPU raised meanwhile. */
export async function withErrors(device, work) {
  const filters = ['validation', 'out-of-memory', 'internal'];
  for (const filter of filters) device.pushErrorScope(filter);
  const result = await work();
  const errors = await Promise.all(filters.map(() => device.popErrorScope()));
  return { ...result, errors: errors.filter(Boolean).map(({ message }) => message) };
}

export const listWarnings = (draws) => draws.flatMap(({ warnings }) => warnings ?? []);

export async function verifyDraw(device, draw, geometry, view, matrices = 'separate') {
  const { mismatches, checked } = verify(geometry, view, await capture(device, draw), { matrices });
  return { mismatches: mismatches.slice(0, 2), checked };
}

/**
 * Picks among some draws at the centre of every pixel of an image. It counts the pixels that are `drawn`, and those that
 * are `wrong`. `readPixel` takes a pixel's RGBA, and gives the number of the primitive that is seen there; or true if it
 * shows only that there is one; or false for the background.
 */
export async function comparePicks(device, draws, { data, width, height }, readPixel) {
  const scenes = [];
  for (const draw of draws) {
    const { clip } = await capture(device, draw);
    scenes.push({ geometry: geometryOfDraw(draw, clip), view: viewOfDraw(draw) });
  }

  function isPicked(seen, cursor) {
    const pick = ({ geometry, view }) => transformCpu(geometry, { ...view, cursor }, { outputs: ['picked'] });
    const picked = scenes.map((scene) => pick(scene).picked).findLast(Boolean);
    return typeof seen === 'number' ? seen === picked?.primitive : seen === Boolean(picked);
  }

  let drawn = 0;
  let wrong = 0;
  for (let i = 0; i < width * height; i++) {
    const x = (i % width) + 0.5;
    const y = Math.floor(i / width) + 0.5;
    const seen = readPixel(data.subarray(4 * i, 4 * i + 4));
    if (seen !== false) drawn++;
    if (!NUDGES.some(([dx, dy]) => isPicked(seen, { x: x + dx, y: y + dy }))) wrong++;
  }
  return { drawn, wrong };
}

export const isRed = ([red]) => red > 128;
