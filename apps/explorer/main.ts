// Starts the pipeline explorer: chooses a backend, and wires the page's controls, pictures and buttons to it.
import { benchmark, listenForFiles } from './actions.ts';
import { showHoverPaused } from './answers.ts';
import type { Backend } from './backend.ts';
import { loadEel, readInWorker } from './catalogue.ts';
import { createControls } from './controls.ts';
import { createCpuBackend } from './cpu-backend.ts';
import { attachCursor, pinCursor } from './cursor.ts';
import { canvases, element, find, switches } from './dom.ts';
import { holdFarPlane } from './framing.ts';
import { createGpuBackend } from './gpu-backend.ts';
import { ModelSwitcher } from './model-switcher.ts';
import { attachOrbit } from './orbit.ts';
import { PALETTE } from './palette.ts';
import { frameQueue, modelQueue, queryQueue } from './queue.ts';
import { settings } from './settings.ts';
import { setNotice } from './status.ts';
import { verifyScreen } from './verification.ts';
import { Viewer } from './viewer.ts';

/** Takes the GPU if it can. Otherwise it takes the CPU, with a notice that says why. */
async function chooseBackend(): Promise<{ backend: Backend; notice: string }> {
  try {
    return { backend: await createGpuBackend(canvases), notice: '' };
  } catch (error) {
    // The library's advice is for programmers, so the page gives its own.
    const reason = (error as Error).message.replace(/ Use a browser.*/, '');
    const notice = `${reason} This page runs the same pipeline on the CPU instead. WebGPU needs a recent browser, and https or localhost.`;
    return { backend: createCpuBackend(canvases), notice };
  }
}

const { backend, notice } = await chooseBackend();
const hasGpu = backend.processor === 'GPU';
const viewer = new Viewer(backend);
const controls = createControls({
  onJobChange: (choice) => switcher.choose(choice),
  onViewChange: viewer.requestFrame,
});
const switcher = new ModelSwitcher(viewer, controls, notice);

function showMovedOrbit(): void {
  controls.refresh();
  viewer.requestFrame();
}

function wirePictures(): void {
  attachOrbit(canvases.camera, settings.camera, {
    onMove(approach) {
      holdFarPlane(approach);
      showMovedOrbit();
    },
    onClick(place) {
      pinCursor(place);
      viewer.inspectAt('camera', place);
    },
  });
  attachOrbit(canvases.outside, settings.outside, {
    onMove: showMovedOrbit,
    onClick: (place) => viewer.inspectAt('outside', place),
  });
  attachCursor({ onHover: viewer.requestHover, onLasso: viewer.requestFrame });
  new ResizeObserver(viewer.requestFrame).observe(canvases.camera);
}

function wireSwitches(): void {
  switches.selectFaces.onchange = viewer.requestFrame;
  switches.useIndex.onchange = () => viewer.requestQueries();
  // Only the GPU draws a depth image, which is what tells the vertices that are seen.
  switches.onlySeen.onchange = viewer.requestFrame;
  switches.onlySeen.disabled = !hasGpu;
  switches.onlySeen.checked = hasGpu;
}

function runBenchmark(): Promise<void> {
  showHoverPaused();
  return benchmark(backend).finally(viewer.requestHover);
}

function wireButtons(): void {
  find('#verify').onclick = () => {
    settings.isPlaying = false;
    controls.refresh();
    frameQueue.add(() => verifyScreen(viewer));
  };
  find('#benchmark').onclick = () => {
    // The benchmark has the device to itself, so it waits for every queue and holds them all.
    modelQueue.add(() => queryQueue.run(() => frameQueue.run(runBenchmark)));
  };
  find<HTMLButtonElement>('#benchmark').disabled = !hasGpu;
  find('#dragon').onclick = () => switcher.restoreDragon();
  find('#eel').onclick = () => switcher.open('an eel that swims and gulps', loadEel);
  find('#notice').onclick = () => setNotice('');
  listenForFiles((file) => switcher.open(file.name, () => readInWorker(file.name, file)));
}

function showLegend(): void {
  for (const { name, colour } of PALETTE) {
    const item = element('li', name);
    item.style.setProperty('--swatch', `rgb(${colour})`);
    find('#legend').append(item);
  }
}

wirePictures();
wireSwitches();
wireButtons();
showLegend();
find('#adapter').textContent = `Running on ${backend.name}.`;
await switcher.start();
