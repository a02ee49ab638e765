// Shows what the cursor and the lasso have found: as marks on the camera's picture, and in the rows beneath it.
import { type Picked, transformReference } from 'clipspace';
import type { HoverAnswers, Timed } from './backend.ts';
import { asDrawn } from './conventions.ts';
import { lassoOutline, lassoOutput, toPicturePixels } from './cursor.ts';
import { find } from './dom.ts';
import { polygon, ring, square } from './overlay.ts';
import { type ExplorerScene, hasFaces, primitiveVertices, vertexGeometry } from './scene.ts';
import type { FullView } from './views.ts';

/** These sizes are in CSS pixels. */
const HIT_RING_RADIUS = 12;
const SNAP_SQUARE_RADIUS = 4;

/** Fills one row. A row that only invites the visitor to do something has no time. */
function showRow(selector: string, text: string, milliseconds?: number): void {
  find(`${selector} span`).textContent = text;
  find(`${selector} time`).textContent = milliseconds === undefined ? '' : `${milliseconds.toFixed(1)} ms`;
}

export function showLasso(selectedCount: Timed<number> | undefined): void {
  const output = lassoOutput();
  find('#selected code').textContent = output;
  if (!selectedCount) {
    find('#lasso').replaceChildren();
    showRow('#selected', 'draw a lasso');
    return;
  }
  const noun = output === 'touched' ? 'faces' : 'vertices';
  find('#lasso').replaceChildren(polygon('lasso', lassoOutline()));
  showRow('#selected', `${selectedCount.value.toLocaleString('en')} ${noun}`, selectedCount.milliseconds);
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

export function showHover(answers: HoverAnswers | undefined, scene: ExplorerScene, camera: FullView): void {
  if (!answers) {
    find('#hover').replaceChildren();
    showRow('#hit', 'hover over the model');
    showRow('#snap', 'hover to snap to a vertex');
    return;
  }
  const hit = answers.picked.value;
  const snap = answers.nearest.value;

  const shapes = hit ? hitShapes(hit, scene, camera) : [];
  if (snap) shapes.push(square('snap', snap.window[0], snap.window[1], toPicturePixels(SNAP_SQUARE_RADIUS)));
  find('#hover').replaceChildren(...shapes);

  const noun = hasFaces(scene) ? 'triangle' : 'point';
  const hitText = hit ? `${noun} ${hit.primitive.toLocaleString('en')}` : 'nothing';
  const snapText = snap ? `vertex ${snap.vertex.toLocaleString('en')}` : 'no vertex within reach';
  showRow('#hit', hitText, answers.picked.milliseconds);
  showRow('#snap', snapText, answers.nearest.milliseconds);
}
