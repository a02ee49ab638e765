// The pipeline explorer: wires the controls to a backend, and draws a frame whenever something changes.
import { benchmark, onFile, verifyFrame } from './actions.ts';
import type { Backend } from './backend.ts';
import { createControls } from './controls.ts';
import { cpuBackend } from './cpu-backend.ts';
import {
  attachCursor,
  clearLasso,
  facesSwitch,
  indexSwitch,
  lasso,
  seenSwitch,
  showLasso,
  showHover,
} from './cursor.ts';
import { element, find, setNotice, setStatus } from './dom.ts';
import { gpuBackend } from './gpu-backend.ts';
import { inspect, pick } from './inspector.ts';
import { attachOrbit } from './orbit.ts';
import { marker, volumeShapes } from './overlay.ts';
import { PALETTE } from './palette.ts';
import { atNextFrame, enqueue } from './queue.ts';
import type { LitModel } from './model-worker.ts';
import {
  DRAGONS,
  loadEel,
  type Offer,
  offersOf,
  placementOf,
  pose,
  readModel,
  type Scene,
  sceneOf,
  vertexCount,
  vertexOf,
} from './scene.ts';
import {
  cameraView,
  type FullView,
  outsideView,
  resetSettings,
  settings,
  showWholeModel,
} from './settings.ts';

const canvases = ['#camera', '#outside'].map((id) => find<HTMLCanvasElement>(`${id} canvas`));
let standingNotice = '';
const backend: Backend = await gpuBackend(canvases).catch((error: Error) => {
  standingNotice = `${error.message.replace(/ Use a browser.*/, '')} This page runs the same pipeline on the CPU instead. WebGPU needs a recent browser, and https or localhost.`;
  return cpuBackend(canvases);
});
let scene: Scene | undefined;
let views: FullView[] = [];
let picked: number | undefined;

const INVITATION =
  'Every vertex can be checked against an f64 reference, within bounds derived from the WGSL specification.';

function refreshControls(): void {
  controls.refresh(!!scene?.model.motion);
}

async function drawFrame(shown: Scene): Promise<void> {
  const density = backend.software ? 1 : Math.min(devicePixelRatio, 2);
  for (const canvas of canvases) {
    const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((side) =>
      Math.max(1, Math.round(side * density)),
    );
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    canvas.nextElementSibling!.setAttribute('viewBox', `0 0 ${width} ${height}`);
  }
  const before = JSON.stringify(views[0]);
  const [camera, outside] = (views = [cameraView(canvases[0]), outsideView(canvases[1])]);
  const moving = !!shown.model.motion && settings.playing;
  if (moving) pose(shown, performance.now() / 1000);
  // A verdict is about one view and one pose.
  if (
    (moving || before !== JSON.stringify(camera)) &&
    /^(Verified|Mismatch)/.test(find('#status').textContent)
  )
    setStatus(INVITATION);
  picked ??= pick(shown, camera, 0.3 * canvases[0].width, 0.3 * canvases[0].height) ?? 0;
  const { counts, milliseconds, drawnFrom, selected } = await backend.draw(
    camera,
    outside,
    lasso(),
    seenSwitch.checked,
  );
  showLasso(selected);

  const markers = views.map((view) => marker(vertexOf(shown, picked!), view, 7 * density));
  find('#inspected').replaceChildren(...markers[0]);
  find('#outside svg').replaceChildren(...volumeShapes(camera, outside), ...markers[1]);
  find('#drawn-from').textContent = drawnFrom;
  const figures = Object.entries({ vertices: vertexCount(shown), ...counts }).map(([label, count]) => [
    label,
    count.toLocaleString('en'),
  ]);
  figures.push([`${backend.unit} pipeline`, `${milliseconds.toFixed(1)} ms`]);
  find('#counts').replaceChildren(
    ...figures.map(([label, value]) => element('div', element('dt', label), element('dd', value))),
  );
  await showHover(backend, shown, camera);
  await inspect(backend, shown, camera, picked);
  if (moving) requestMotion();
}

const [requestFrame, requestMotion] = [false, true].map((quiet) =>
  atNextFrame(() => scene && drawFrame(scene), quiet),
);
const requestHover = atNextFrame(() => scene && showHover(backend, scene, views[0]));

async function loadQueries(): Promise<void> {
  indexSwitch.disabled = backend.unit !== 'GPU' || !!scene!.model.motion;
  await backend.loadQueries(indexSwitch.checked && !indexSwitch.disabled);
  await drawFrame(scene!);
}

/** `frame` sets the camera for it, where that should not stay as it is. */
async function show(offer: Offer, frame?: () => void): Promise<void> {
  setStatus(`Preparing ${offer.vertices.toLocaleString('en')} vertices…`);
  const next = sceneOf(await offer.load(), offer.copies);
  await backend.load(next, settings.passes);
  if (next.model !== scene?.model || next.copies !== scene.copies) picked = undefined;
  // Copies stand round the first, so the camera steps back and sees farther to take them in.
  const room = Math.sqrt(next.copies / (scene?.copies ?? 1));
  const spread = 0.85 * (Math.sqrt(next.copies) - Math.sqrt(scene?.copies ?? 1));
  settings.far = Math.max(
    0.2,
    Number((settings.far + settings.camera.distance * (room - 1) + spread).toFixed(2)),
  );
  settings.camera.distance *= room;
  settings.outside.distance *= room;
  settings.planeOffset *= room;
  frame?.();
  scene = next;
  facesSwitch.disabled = next.model.indices.length === 0;
  refreshControls();
  setNotice([standingNotice, ...(next.model.warnings ?? [])].join(' ').trim());
  await drawFrame(scene);
  await loadQueries();
  setStatus(INVITATION);
}

function open(name: string, read: () => Promise<LitModel>): void {
  enqueue(async () => {
    setStatus(`Reading ${name}…`);
    const model = await read();
    const offers = offersOf(model.positions.length / 3, async () => model);
    clearLasso();
    settings.playing = true;
    await show(offers[0], () => showWholeModel(model.positions, placementOf(model, false), canvases[0]));
    controls.offer(offers, offers[0]);
    setStatus(`Showing ${name}.`);
  });
}

const controls = createControls(requestFrame, (offer) => enqueue(() => show(offer)));
[settings.camera, settings.outside].forEach((orbit, i) => {
  const onMove = (approach: number): void => {
    // The far plane stays where it is in the world as the camera zooms.
    if (orbit === settings.camera) settings.far = Math.max(0.2, Number((settings.far - approach).toFixed(3)));
    refreshControls();
    requestFrame();
  };
  attachOrbit(canvases[i], orbit, onMove, (x, y) => {
    if (scene && views[i])
      picked = pick(scene, views[i], x * canvases[i].width, y * canvases[i].height) ?? picked;
    requestFrame();
  });
});
attachCursor(requestHover, requestFrame);
seenSwitch.onchange = facesSwitch.onchange = requestFrame;
seenSwitch.disabled = backend.unit !== 'GPU';
seenSwitch.checked = !seenSwitch.disabled;
indexSwitch.onchange = () => enqueue(() => scene && loadQueries());
new ResizeObserver(requestFrame).observe(canvases[0]);

find('#verify').onclick = () => {
  settings.playing = false;
  refreshControls();
  enqueue(() => scene && verifyFrame(backend, scene, views[0]));
};
find('#benchmark').onclick = () => enqueue(() => benchmark(backend));
find<HTMLButtonElement>('#benchmark').disabled = backend.unit !== 'GPU';
find('#dragon').onclick = () =>
  enqueue(async () => {
    const offer = backend.software ? first : DRAGONS[2];
    // Once for the job, and again after `show` has moved the camera for the copies that have gone.
    resetSettings();
    await show(offer, resetSettings);
    controls.offer(DRAGONS, offer);
  });
find('#eel').onclick = () => open('an eel that swims and gulps', loadEel);
find('#notice').onclick = () => setNotice('');
onFile((file) => open(file.name, () => readModel(file.name, file)));

find('#adapter').textContent = `Running on ${backend.name}.`;
for (const { name, colour } of PALETTE)
  find('#legend').appendChild(element('li', name)).style.setProperty('--swatch', `rgb(${colour})`);
setNotice(standingNotice);
// A small dragon comes at once; as points, it needs more of them. A real GPU then gets the full one, which takes a few seconds to parse.
const first = DRAGONS[backend.unit === 'GPU' ? 0 : 1];
controls.offer(DRAGONS, first);
enqueue(() => show(first));
if (!backend.software) {
  const [small] = await Promise.all([DRAGONS[0].load(), DRAGONS[2].load()]);
  enqueue(async () => {
    if (scene?.model !== small) return;
    await show(DRAGONS[2]);
    controls.offer(DRAGONS, DRAGONS[2]);
  });
}
