// Tells apart the errors that preparing or running a job can meet.
import { transformCpu } from '../../cpu/fast.ts';
import type { Geometry } from '../../geometry/geometry.ts';
import { ClipspaceError, type ErrorCode } from '../../math/error.ts';
import { identity } from '../../math/matrix.ts';
import type { View } from '../../viewing/view.ts';

export function hasCode(error: unknown, code: ErrorCode): boolean {
  return error instanceof ClipspaceError && error.code === code;
}

/** Whether an error says that a job is too large for the device or for its memory. */
export function isLimit(error: unknown): boolean {
  return hasCode(error, 'limit-exceeded') || hasCode(error, 'out-of-memory');
}

/** Whether a pick fails with no job at all. If so, the fault lies in the geometry, or in the view's model matrix. */
export function isRefusedByCpu(geometry: Geometry, view?: View): boolean {
  const anyView = { projection: identity(), viewport: { width: 1, height: 1 }, cursor: { x: 0, y: 0 } };
  try {
    transformCpu(geometry, { ...anyView, ...view }, { outputs: ['picked'] });
    return false;
  } catch {
    return true;
  }
}
