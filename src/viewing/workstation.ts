// The last stage of the PHIGS pipeline, which shows a part of NPC on the device.
import { checkObject } from '../math/check.ts';
import type { Box } from '../math/types.ts';
import { type Convention, lookUpConvention } from './conventions.ts';
import { checkViewport, growsDown, type Viewport } from './view.ts';
import { checkRectangle, type Rectangle } from './window.ts';

/** A part of NPC, and the part of the device to show it in. */
export interface WorkstationOptions {
  /** The part of NPC to show. Its sides must not be swapped. */
  window: Rectangle;
  /** The part of the device that the window must fit, in DC. */
  viewport: Viewport;
  /** The convention of the view's projection; by default `'webgpu'`, as everywhere. */
  convention?: Convention;
}

/**
 * Builds the PHIGS workstation transformation. The window is clipped to, and shown as large as fits the viewport with
 * its aspect ratio kept, with the lower left corners of the two together.
 *
 * @param options - The window in NPC, and the viewport in DC.
 * @returns Fields to spread into a `View`: the `viewport` that the whole volume maps to, the window as `limits`, and
 *   the `convention`.
 * @example
 * ```ts
 * // Shows the lower left quarter of a PHIGS view.
 * const window = { left: 0, right: 0.5, bottom: 0, top: 0.5 };
 * const viewport = { width: 800, height: 600 };
 * const zoomed: View = { ...view, ...workstationTransformation({ window, viewport, convention: 'phigs' }) };
 * ```
 */
export function workstationTransformation(options: WorkstationOptions): {
  viewport: Viewport;
  limits: Box;
  convention: Convention;
} {
  const { window, viewport, convention = 'webgpu' } = checkObject(options, 'options');
  checkRectangle(checkObject(window, 'window'), 'window.');
  const { left, right, bottom, top } = window;
  const device = checkViewport(viewport, 'viewport');
  const traits = lookUpConvention(convention);
  const { min, max } = traits;
  const yGrowsDown = growsDown(viewport, traits);

  // A view's viewport takes the whole volume, so it reaches beyond the device's by what the window leaves out.
  const zoom = Math.min(device.width / (right - left), device.height / (top - bottom));
  const x = device.x - zoom * (left - min[0]);
  const y = yGrowsDown
    ? device.y + device.height - zoom * (max[1] - bottom)
    : device.y - zoom * (bottom - min[1]);
  const width = zoom * (max[0] - min[0]);
  const height = zoom * (max[1] - min[1]);
  const originIfGiven = viewport.origin ? { origin: viewport.origin } : {};
  return {
    viewport: { ...originIfGiven, ...device, x, y, width, height },
    limits: { min: [left, bottom, min[2]], max: [right, top, max[2]] },
    convention,
  };
}
