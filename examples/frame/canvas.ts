// The canvas that fills the window, and its size.

export const canvas = document.querySelector<HTMLCanvasElement>('#view')!;

/** The canvas's size in CSS pixels, which are also the units of the pointer's position. */
export interface Size {
  width: number;
  height: number;
}

export function measureCanvas(): Size {
  return { width: canvas.clientWidth, height: canvas.clientHeight };
}

/** Calls `resize` now, and again whenever the canvas's size or the pixel ratio changes. */
export function followSize(resize: (size: Size) => void): void {
  const update = (): void => resize(measureCanvas());

  // A window that moves to another screen can change its ratio and keep its size.
  function watchPixelRatio(): void {
    const ratio = matchMedia(`(resolution: ${devicePixelRatio}dppx)`);
    ratio.addEventListener('change', update, { once: true });
    ratio.addEventListener('change', watchPixelRatio, { once: true });
  }

  update();
  addEventListener('resize', update);
  watchPixelRatio();
}

/** Gives the vertical field of view at which the canvas's shorter side spans `angle`. Both are in radians. */
export function fitFieldOfView(angle: number, { width, height }: Size): number {
  return 2 * Math.atan(Math.tan(angle / 2) * Math.max(1, height / width));
}
