// Orbit, zoom and pick on a canvas, by mouse, touch or keyboard.
import type { Orbit } from './settings.ts';

const KEYS: Record<string, [yaw: number, pitch: number, zoom: number]> = {
  ArrowLeft: [6, 0, 1],
  ArrowRight: [-6, 0, 1],
  ArrowUp: [0, -6, 1],
  ArrowDown: [0, 6, 1],
  '+': [0, 0, 0.9],
  '=': [0, 0, 0.9],
  '-': [0, 0, 1 / 0.9],
};

/** `onPick` gets a place as fractions of the canvas's width and height. */
export function attachOrbit(
  canvas: HTMLCanvasElement,
  orbit: Orbit,
  onMove: (approach: number) => void,
  onPick: (x: number, y: number) => void,
): void {
  const move = (yaw: number, pitch: number, zoom: number): void => {
    const before = orbit.distance;
    orbit.yaw += yaw;
    orbit.pitch = Math.max(-85, Math.min(85, orbit.pitch + pitch));
    orbit.distance = Math.max(0.05, Math.min(100, before * zoom));
    onMove(before - orbit.distance);
  };
  const pointers = new Map<number, PointerEvent>();
  let travelled = 0;

  canvas.onpointerdown = (event) => {
    canvas.setPointerCapture(event.pointerId);
    travelled = pointers.size > 0 ? Infinity : 0;
    pointers.set(event.pointerId, event);
  };
  canvas.onpointermove = (event) => {
    const last = pointers.get(event.pointerId);
    if (!last) return;
    pointers.set(event.pointerId, event);
    const gap = (a: PointerEvent, b: PointerEvent): number =>
      Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY);
    const other = [...pointers.values()].find((pointer) => pointer !== event);
    travelled += gap(event, last);
    if (other) move(0, 0, gap(last, other) / gap(event, other) || 1);
    else move(0.35 * (last.clientX - event.clientX), 0.35 * (event.clientY - last.clientY), 1);
  };
  canvas.onpointercancel = ({ pointerId }) => pointers.delete(pointerId);
  canvas.onpointerup = (event) => {
    if (pointers.delete(event.pointerId) && travelled < 5)
      onPick(event.offsetX / canvas.clientWidth, event.offsetY / canvas.clientHeight);
  };
  canvas.addEventListener(
    'wheel',
    (event) => (event.preventDefault(), move(0, 0, Math.exp(event.deltaY / 1000))),
    { passive: false },
  );
  canvas.onkeydown = (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key === 'Enter') onPick(0.5, 0.5);
    else if (event.key in KEYS) move(...KEYS[event.key]);
    else return;
    event.preventDefault();
  };
}
