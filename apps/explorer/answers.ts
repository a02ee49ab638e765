// Shows what the cursor and the lasso have found: as marks on the camera's picture, and in the rows beneath it.
import { type Nearest, type Picked, transformReference } from 'clipspace';
import type { HoverAnswers, Lasso, Processor, Timed } from './backend.ts';
import { asDrawn } from './conventions.ts';
import { currentLasso, lassoOutline, lassoOutput, toPicturePixels } from './cursor.ts';
import { find } from './dom.ts';
import { polygon, ring, square } from './overlay.ts';
import { type ExplorerScene, hasFaces, primitiveVertices, vertexGeometry } from './scene.ts';
import type { FullView } from './views.ts';

/** These sizes are in CSS pixels. */
const HIT_RING_RADIUS = 12;
const SNAP_SQUARE_RADIUS = 4;

/** Fills one row. A row that has no answer has no time. */
function showRow(selector: string, text: string, time: string = ''): void {
  find(`${selector} span`).textContent = text;
  find(`${selector} time`).textContent = time;
}

function describeTime(processor: Processor, { milliseconds }: Timed<unknown>): string {
  return `${processor} ${milliseconds.toFixed(1)} ms`;
}

export function describeHit(hit: Picked | null, scene: ExplorerScene): string {
  if (!hit) return 'nothing';
  const noun = hasFaces(scene) ? 'triangle' : 'point';
  return `${noun} ${hit.primitive.toLocaleString('en')}`;
}

export function describeSnap(snap: Nearest | null): string {
  return snap ? `vertex ${snap.vertex.toLocaleString('en')}` : 'no vertex within reach';
}

export function describeSelection(output: Lasso['output'], selection: Uint32Array): string {
  const noun = output === 'touched' ? 'faces' : 'vertices';
  return `${selection.length.toLocaleString('en')} ${noun}`;
}

export function showLasso(selection: Timed<Uint32Array> | undefined, processor: Processor): void {
  const output = lassoOutput();
  find('#selected code').textContent = output;
  if (!currentLasso()) {
    find('#lasso').replaceChildren();
    showRow('#selected', 'draw a lasso');
    return;
  }
  find('#lasso').replaceChildren(polygon('lasso', lassoOutline()));
  if (!selection) {
    showRow('#selected', 'preparing…');
    return;
  }
  showRow('#selected', describeSelection(output, selection.value), describeTime(processor, selection));
}

/** Says that the cursor will get no answer for a while. */
export function showHoverPaused(): void {
  find('#hover').replaceChildren();
  showRow('#hit', 'paused');
  showRow('#snap', 'paused');
}

/** Rings the point that was hit, and outlines its primitive unless a corner of that is behind the eye. */
function hitShapes(hit: Picked, scene: ExplorerScene, camera: FullView): SVGElement[] {
  const aim = ring('aim', hit.window[0], hit.window[1], toPicturePixels(HIT_RING_RADIUS));
  const view = asDrawn(camera);
  const outline: number[] = [];
  for (const vertex of primitiveVertices(scene, hit.primitive)) {
    const [x, y, , inverseW] = transformReference(vertexGeometry(scene, vertex), view).window;
    const isInFront = inverseW > 0;
    if (!isInFront) return [aim];
    outline.push(x, y);
  }
  return [polygon('hit', outline), aim];
}

export function showHover(answers: HoverAnswers, scene: ExplorerScene, camera: FullView): void {
  const hit = answers.picked.value;
  const snap = answers.nearest.value;

  const shapes = hit ? hitShapes(hit, scene, camera) : [];
  if (snap) shapes.push(square('snap', snap.window[0], snap.window[1], toPicturePixels(SNAP_SQUARE_RADIUS)));
  find('#hover').replaceChildren(...shapes);

  const caveat = snap && answers.seesThrough ? ', seen or not' : '';
  showRow('#hit', describeHit(hit, scene), describeTime(answers.processor, answers.picked));
  showRow('#snap', describeSnap(snap) + caveat, describeTime(answers.processor, answers.nearest));
}
