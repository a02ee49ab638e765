// Turns a recorded draw's viewport, scissor and depth test into a `View`.
import { checkObject } from '../math/check.ts';
import { fail } from '../math/error.ts';
import { identity } from '../math/matrix.ts';
import type { Box } from '../math/types.ts';
import { checkViewport, type View } from '../viewing/view.ts';
import type { RecordedDraw } from './types.ts';

/** Finds the box of NPC that the scissor leaves of the viewport. It returns nothing if they share no area. */
function findLimits({ viewport, scissor }: RecordedDraw): Box | undefined {
  // These are fractions of the viewport, from its top left corner.
  const left = Math.max((scissor.x - viewport.x) / viewport.width, 0);
  const right = Math.min((scissor.x + scissor.width - viewport.x) / viewport.width, 1);
  const top = Math.max((scissor.y - viewport.y) / viewport.height, 0);
  const bottom = Math.min((scissor.y + scissor.height - viewport.y) / viewport.height, 1);
  const hasArea = viewport.width > 0 && viewport.height > 0 && left < right && top < bottom;
  if (!hasArea) return undefined;

  // The target's y grows down, and that of NPC grows up.
  return { min: [2 * left - 1, 1 - 2 * bottom, 0], max: [2 * right - 1, 1 - 2 * top, 1] };
}

/**
 * Describes where a draw's captured positions land, in the pixels of its target.
 *
 * @param draw - One of the draws that `recorder.draws` gave. The size of its viewport must be known.
 * @returns A view whose projection is the identity, and whose `limits` are the scissor. Depth is reversed if the draw
 *   compares by `'greater'` or `'greater-equal'`. If the scissor leaves nothing of the viewport, the view has a clip
 *   plane that keeps nothing.
 */
export function viewOfDraw(draw: RecordedDraw): View {
  const { label, depthCompare } = checkObject(draw, 'draw');
  if (Number.isNaN(draw.viewport?.width)) {
    fail(
      'invalid-argument',
      `The size of the target of the draw '${label}' is unknown, since its attachments' views are older than the recorder. Call record before the renderer makes them, or give the draw a viewport.`,
    );
  }
  const viewport = checkViewport(draw.viewport, 'draw.viewport');
  checkObject(draw.scissor, 'draw.scissor');

  const isReversed = depthCompare === 'greater' || depthCompare === 'greater-equal';
  const view: View = {
    projection: identity(),
    viewport,
    convention: isReversed ? 'webgpu-reversed' : 'webgpu',
  };
  const limits = findLimits(draw);
  if (limits) return { ...view, limits };

  // Limits cannot be empty. This plane keeps only z >= 2w, which is all outside the view volume.
  return { ...view, clipPlanes: [[0, 0, 1, -2]] };
}
