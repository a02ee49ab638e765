// Lets a visitor orbit, zoom and click on a canvas, by mouse, touch or keyboard.
import type { Orbit } from './settings.ts';

/** A place on a canvas is given as fractions of its width and height, from the top left. */
export interface CanvasPlace {
  x: number;
  y: number;
}

export interface OrbitHandlers {
  /** `approach` is how much nearer the eye has come. */
  onMove(approach: number): void;
  onClick(place: CanvasPlace): void;
}

/** The angles are added, in degrees, and the distance is multiplied by `zoom`. */
interface OrbitMove {
  yaw?: number;
  pitch?: number;
  zoom?: number;
}

const KEY_MOVES: Record<string, OrbitMove> = {
  ArrowLeft: { yaw: 6 },
  ArrowRight: { yaw: -6 },
  ArrowUp: { pitch: -6 },
  ArrowDown: { pitch: 6 },
  '+': { zoom: 0.9 },
  '=': { zoom: 0.9 },
  '-': { zoom: 1 / 0.9 },
};

/** The eye stops short of the poles, where it would look along its own up direction. */
const MAX_PITCH = 85;
const MIN_DISTANCE = 0.05;
const MAX_DISTANCE = 100;
const DEGREES_PER_PIXEL = 0.35;
/** Scrolling by this many pixels changes the distance by a factor of e. */
const WHEEL_PIXELS = 1000;
/** A press is a click if the pointer travels fewer pixels than this. */
const CLICK_PIXELS = 5;

export function pointerPlace(event: PointerEvent, canvas: HTMLCanvasElement): CanvasPlace {
  return { x: event.offsetX / canvas.clientWidth, y: event.offsetY / canvas.clientHeight };
}

function clamp(value: number, min: number, max: number): number {
  return Math.max(min, Math.min(max, value));
}

function pixelsBetween(a: PointerEvent, b: PointerEvent): number {
  return Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY);
}

/** One pointer drags or clicks, and two pinch. */
function listenToPointers(
  canvas: HTMLCanvasElement,
  move: (change: OrbitMove) => void,
  onClick: OrbitHandlers['onClick'],
): void {
  /** This holds the last event of each pointer that is down. */
  const pointers = new Map<number, PointerEvent>();
  let pixelsTravelled = 0;
  let isPinch = false;

  canvas.onpointerdown = (event) => {
    canvas.setPointerCapture(event.pointerId);
    pixelsTravelled = 0;
    isPinch = pointers.size > 0;
    pointers.set(event.pointerId, event);
  };
  canvas.onpointermove = (event) => {
    const last = pointers.get(event.pointerId);
    if (!last) return;
    pointers.set(event.pointerId, event);
    pixelsTravelled += pixelsBetween(event, last);

    const other = [...pointers.values()].find((pointer) => pointer !== event);
    if (other) {
      move({ zoom: pixelsBetween(last, other) / pixelsBetween(event, other) || 1 });
    } else {
      const yaw = DEGREES_PER_PIXEL * (last.clientX - event.clientX);
      const pitch = DEGREES_PER_PIXEL * (event.clientY - last.clientY);
      move({ yaw, pitch });
    }
  };
  canvas.onpointercancel = (event) => pointers.delete(event.pointerId);
  canvas.onpointerup = (event) => {
    const wasDown = pointers.delete(event.pointerId);
    if (wasDown && !isPinch && pixelsTravelled < CLICK_PIXELS) onClick(pointerPlace(event, canvas));
  };
}

/** The gestures change `orbit` in place. Enter counts as a click in the middle. */
export function attachOrbit(
  canvas: HTMLCanvasElement,
  orbit: Orbit,
  { onMove, onClick }: OrbitHandlers,
): void {
  function move({ yaw = 0, pitch = 0, zoom = 1 }: OrbitMove): void {
    const oldDistance = orbit.distance;
    orbit.yaw += yaw;
    orbit.pitch = clamp(orbit.pitch + pitch, -MAX_PITCH, MAX_PITCH);
    orbit.distance = clamp(oldDistance * zoom, MIN_DISTANCE, MAX_DISTANCE);
    onMove(oldDistance - orbit.distance);
  }

  function onWheel(event: WheelEvent): void {
    event.preventDefault();
    move({ zoom: Math.exp(event.deltaY / WHEEL_PIXELS) });
  }

  listenToPointers(canvas, move, onClick);
  canvas.addEventListener('wheel', onWheel, { passive: false });
  canvas.onkeydown = (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key === 'Enter') {
      event.preventDefault();
      onClick({ x: 0.5, y: 0.5 });
    } else if (event.key in KEY_MOVES) {
      event.preventDefault();
      move(KEY_MOVES[event.key]);
    }
  };
}
