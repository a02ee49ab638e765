// Hovering and lassoing on the camera's picture, and the strip beneath it that reports on them.
import { type Picked, type Point, transformReference } from 'clipspace';
import type { Answer, Backend, Lasso } from './backend.ts';
import { find } from './dom.ts';
import { path, ring } from './overlay.ts';
import { cornersOf, type Scene, vertexOf } from './scene.ts';
import { asDrawn, type FullView } from './settings.ts';

const MAX_POINTS = 65_536;
/** How far the cursor snaps, in the page's pixels. */
const RADIUS = 16;
const canvas = find<HTMLCanvasElement>('#camera canvas');
export const [facesSwitch, seenSwitch, indexSwitch, lassoSwitch] = [
  '#select-faces',
  '#only-seen',
  '#use-index',
  '#drag-lasso',
].map((id) => find<HTMLInputElement>(id));

/** Places are fractions of the picture. The page opens with one of each, so that there is something to see. */
let cursor: number[] | undefined = [0.62, 0.42];
let loop = Array.from({ length: 60 }, (_, i) => {
  const [angle, radius] = [(Math.PI * i) / 30, 1 + 0.13 * Math.sin((Math.PI * i) / 10 + 1)];
  return [0.27 + 0.13 * radius * Math.cos(angle), 0.63 + 0.14 * radius * Math.sin(angle)];
});

function inPixels([x, y]: number[]): number[] {
  return [x * canvas.width, y * canvas.height];
}

/** A length in the page's pixels, in the picture's. */
function scaled(length: number): number {
  return (length * canvas.width) / canvas.clientWidth;
}

function lassoOutput(): Lasso['output'] {
  return facesSwitch.checked && !facesSwitch.disabled ? 'touched' : 'selected';
}

export function lasso(): Lasso | undefined {
  return loop.length > 2 ? { region: loop.flatMap(inPixels), output: lassoOutput() } : undefined;
}

export function clearLasso(): void {
  loop = [];
}

/** A lasso's events go no further, so the camera stays still meanwhile. */
export function attachCursor(onHover: () => void, onLasso: () => void): void {
  let drawing = false;
  const listen = (
    type: 'pointerdown' | 'pointermove' | 'pointerup' | 'pointercancel',
    handle: (event: PointerEvent, place: number[]) => void,
  ): void =>
    canvas.parentElement!.addEventListener(
      type,
      (event) => {
        handle(event, [event.offsetX / canvas.clientWidth, event.offsetY / canvas.clientHeight]);
        if (drawing) event.stopPropagation();
      },
      { capture: true },
    );
  listen('pointerdown', (event, place) => {
    [cursor, drawing] = [place, event.shiftKey || lassoSwitch.checked];
    if (!drawing) return onHover();
    canvas.setPointerCapture(event.pointerId);
    loop = [place];
    onLasso();
  });
  listen('pointermove', (_, place) => {
    cursor = place;
    if (!drawing) return onHover();
    loop = [...loop.filter((_, i) => loop.length < MAX_POINTS || i % 2 === 0), place];
    onLasso();
  });
  for (const type of ['pointerup', 'pointercancel'] as const) listen(type, () => (drawing = false));
  addEventListener('keydown', ({ key }) => {
    if (key !== 'Escape') return;
    clearLasso();
    drawing = false;
    onLasso();
  });
  canvas.onpointerleave = ({ pointerType }) => {
    if (pointerType !== 'mouse') return;
    cursor = undefined;
    onHover();
  };
}

function report<T>(
  id: string,
  answer: Answer<T> | undefined,
  describe: (value: T) => string,
  otherwise: string,
): void {
  find(`${id} span`).textContent = answer ? describe(answer.value) : otherwise;
  find(`${id} time`).textContent = answer ? `${answer.milliseconds.toFixed(1)} ms` : '';
}

export function showLasso(selected: Answer<number> | undefined): void {
  find('#lasso').replaceChildren(
    ...(selected ? [path('lasso', `M${loop.flatMap(inPixels).join(' ')}z`)] : []),
  );
  const things = lassoOutput() === 'touched' ? 'faces' : 'vertices';
  find('#selected code').textContent = lassoOutput();
  report('#selected', selected, (count) => `${count.toLocaleString('en')} ${things}`, 'draw a lasso');
}

function shapesOf({ primitive, window: [x, y] }: Picked, scene: Scene, view: FullView): SVGElement[] {
  const corners = cornersOf(scene, primitive).map(
    (vertex) => transformReference(vertexOf(scene, vertex), asDrawn(view)).window,
  );
  const outline = corners.every((window) => window[3] > 0)
    ? [path('hit', `M${corners.map(([x, y]) => `${x} ${y}`).join(' ')}z`)]
    : [];
  return [...outline, ring('aim', x, y, scaled(12))];
}

function squareAt([x, y]: Point): SVGElement {
  const half = scaled(4);
  return path('snap', `M${x - half} ${y - half}h${2 * half}v${2 * half}h${-2 * half}z`);
}

export async function showHover(backend: Backend, scene: Scene, view: FullView): Promise<void> {
  const [[x, y], radius] = [inPixels(cursor ?? []), scaled(RADIUS)];
  const { picked, nearest } = (cursor && (await backend.hover(view, { x, y, radius }))) ?? {};
  const thing = scene.model.indices.length > 0 ? 'triangle' : 'point';
  find('#hover').replaceChildren(
    ...(picked?.value ? shapesOf(picked.value, scene, view) : []),
    ...(nearest?.value ? [squareAt(nearest.value.window)] : []),
  );
  report(
    '#hit',
    picked,
    (hit) => (hit ? `${thing} ${hit.primitive.toLocaleString('en')}` : 'nothing'),
    'hover over the model',
  );
  report(
    '#snap',
    nearest,
    (snap) => (snap ? `vertex ${snap.vertex.toLocaleString('en')}` : 'no vertex within reach'),
    'hover to snap to a vertex',
  );
}
