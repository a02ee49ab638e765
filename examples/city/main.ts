// A walk through a city of 6,400 towers. This is the page's loop, and renderer.ts has the culling.
import { createEngine } from 'clipspace';
import { canvas } from '../frame/canvas.ts';
import { requestAdapter, requestDevice } from '../frame/device.ts';
import { startLoop } from '../frame/loop.ts';
import { type Camera, findStreetCamera } from './cameras.ts';
import { buildCity } from './city.ts';
import { drawMap, EVERY_TOWER } from './map.ts';
import type { Batch } from './painter.ts';
import { isWalking, readSwitches, showCounts, showTime } from './panel.ts';
import { createRenderer } from './renderer.ts';
import { Screen } from './screen.ts';

/** The walk starts so many metres along its loop, and goes at so many metres a second. */
const START = 50;
const SPEED = 14;
/** After a slow frame, or a while in a hidden tab, the walk goes on by at most this many seconds. */
const LONGEST_STEP = 0.25;
/** The figures and the map change no more often than this, in milliseconds. */
const REPORT_INTERVAL = 100;

const adapter = await requestAdapter();
const device = await requestDevice(adapter);

const screen = new Screen(device, adapter.info, canvas);
document.querySelector<HTMLElement>('#software')!.hidden = !screen.isSoftware;
const city = buildCity();
const renderer = await createRenderer(await createEngine({ device }), city, screen.formats);

/** Reads back which towers a batch of the last frame drew. Only the figures and the map need to know. */
async function readTowers(batch: Batch): Promise<Uint32Array> {
  if ('count' in batch) return EVERY_TOWER;
  const { visibleInstances } = await renderer.jobs[batch.level].read();
  return visibleInstances;
}

let nextReport = 0;

/** Shows what the frame that was just submitted drew. No frame waits for this. */
async function report(batches: Batch[], camera: Camera, aspect: number): Promise<void> {
  nextReport = Infinity;
  const drawn = await Promise.all(batches.map(readTowers));
  showCounts(drawn.map((towers) => towers.length));
  drawMap(document.querySelector('#map')!, city, drawn, camera, aspect);
  nextReport = performance.now() + REPORT_INTERVAL;
}

/** An upright phone gets a wider view, and a level one, which keeps the street clear of the panels at its foot. */
function fitCamera(camera: Camera, aspect: number): Camera {
  if (aspect >= 1) return camera;
  const { eye, target } = camera;
  return { ...camera, fovY: 1.45, target: [target[0], eye[1], target[2]] };
}

let distance = START;
let lastTime: number | undefined;

async function drawFrame(time: number): Promise<void> {
  if (isWalking()) distance += SPEED * Math.min(time - (lastTime ?? time), LONGEST_STEP);
  lastTime = time;
  const target = screen.beginFrame();
  const aspect = target.depth.width / target.depth.height;
  const camera = fitCamera(findStreetCamera(distance), aspect);

  const start = performance.now();
  const encoder = device.createCommandEncoder();
  const batches = renderer.encodeFrame(encoder, target, camera, readSwitches());
  device.queue.submit([encoder.finish()]);
  const done = device.queue.onSubmittedWorkDone();
  const isReported = start >= nextReport;
  if (isReported) void report(batches, camera, aspect);

  // Waiting for each frame gives its time, and keeps a slow adapter from falling behind.
  await done;
  if (isReported) showTime(performance.now() - start);
}
startLoop(drawFrame);
