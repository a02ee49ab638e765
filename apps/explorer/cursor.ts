// Follows the cursor and the lasso on the camera's picture.
import type { View } from 'clipspace';
import type { Lasso } from './backend.ts';
import { canvases, isSwitchedOn, switches } from './dom.ts';
import { type CanvasPlace, pointerPlace } from './orbit.ts';

export interface CursorHandlers {
  onHover(): void;
  onLasso(): void;
}

/** A view's `region` may have no more points than this. */
const MAX_LASSO_POINTS = 65_536;
/** The cursor snaps to a vertex within this many CSS pixels. */
const SNAP_RADIUS = 16;

const canvas = canvases.camera;

// The page opens with a cursor and a lasso, so that there is something to see.
let cursorPlace: CanvasPlace = { x: 0.62, y: 0.42 };
/** The cursor goes back to this place when the mouse leaves the picture. */
let pinnedPlace = cursorPlace;
let lassoPlaces = buildOpeningLasso();
let isDrawingLasso = false;

/** Makes a loop over the dragon's body. It wobbles, to look as if it had been drawn by hand. */
function buildOpeningLasso(): CanvasPlace[] {
  return Array.from({ length: 60 }, (_, i) => {
    const angle = (Math.PI * i) / 30;
    const wobble = 1 + 0.13 * Math.sin((Math.PI * i) / 10 + 1);
    return { x: 0.27 + 0.13 * wobble * Math.cos(angle), y: 0.63 + 0.14 * wobble * Math.sin(angle) };
  });
}

/** Turns a length in CSS pixels into one in the pixels of the camera's picture. */
export function toPicturePixels(cssPixels: number): number {
  return (cssPixels * canvas.width) / canvas.clientWidth;
}

/** Puts the cursor at a place, whose pick then stays on the screen while the mouse is elsewhere. */
export function pinCursor(place: CanvasPlace): void {
  pinnedPlace = place;
  cursorPlace = place;
}

/** Gives the cursor in the picture's pixels. */
export function currentCursor(): View['cursor'] {
  const { x, y } = cursorPlace;
  return { x: x * canvas.width, y: y * canvas.height, radius: toPicturePixels(SNAP_RADIUS) };
}

/** Gives the lasso's points as packed xy, in the picture's pixels. */
export function lassoOutline(): number[] {
  return lassoPlaces.flatMap(({ x, y }) => [x * canvas.width, y * canvas.height]);
}

export function lassoOutput(): Lasso['output'] {
  return isSwitchedOn(switches.selectFaces) ? 'touched' : 'selected';
}

/** Gives the lasso, once it has enough points to enclose something. */
export function currentLasso(): Lasso | undefined {
  if (lassoPlaces.length < 3) return undefined;
  return { region: lassoOutline(), output: lassoOutput() };
}

export function clearLasso(): void {
  lassoPlaces = [];
}

/** A lasso that is full makes room by dropping every other point. */
function extendLasso(place: CanvasPlace): void {
  if (lassoPlaces.length >= MAX_LASSO_POINTS) lassoPlaces = lassoPlaces.filter((_, i) => i % 2 === 0);
  lassoPlaces.push(place);
}

export function attachCursor({ onHover, onLasso }: CursorHandlers): void {
  function onPointerMove(event: PointerEvent): void {
    cursorPlace = pointerPlace(event, canvas);
    if (isDrawingLasso) {
      // A lasso's events go no further, so that the camera stays still meanwhile.
      event.stopPropagation();
      extendLasso(cursorPlace);
      onLasso();
    } else {
      onHover();
    }
  }

  function onPointerDown(event: PointerEvent): void {
    isDrawingLasso = event.shiftKey || switches.dragLasso.checked;
    if (isDrawingLasso) {
      canvas.setPointerCapture(event.pointerId);
      clearLasso();
    }
    onPointerMove(event);
  }

  function endLasso(): void {
    isDrawingLasso = false;
  }

  // The canvas's parent captures each event, and so sees it before the orbit does.
  const parent = canvas.parentElement!;
  parent.addEventListener('pointerdown', onPointerDown, { capture: true });
  parent.addEventListener('pointermove', onPointerMove, { capture: true });
  parent.addEventListener('pointerup', endLasso, { capture: true });
  parent.addEventListener('pointercancel', endLasso, { capture: true });

  addEventListener('keydown', ({ key }) => {
    if (key !== 'Escape') return;
    clearLasso();
    endLasso();
    onLasso();
  });
  canvas.onpointerleave = ({ pointerType }) => {
    // A finger leaves whenever it lifts, and its answers should stay.
    if (pointerType !== 'mouse') return;
    cursorPlace = pinnedPlace;
    onHover();
  };
}
