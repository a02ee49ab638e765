// Verifies `visible`. A primitive must be listed if it certainly survives culling, and must not be if it certainly
// does not.
import { forEachPrimitive } from '../../geometry/topology.ts';
import { ListVerifier } from '../sorted-list.ts';
import type { Verification } from '../verification.ts';
import { decideVisible } from '../visibility.ts';

export function verifyVisible({ mesh, expected, report }: Verification, visible: ArrayLike<number>): void {
  const list = new ListVerifier(report, 'visible', visible);
  forEachPrimitive(mesh, (primitive, a, b, c) => {
    const vertices = [a, b, c].slice(0, mesh.corners);
    list.expect(primitive, decideVisible(expected, vertices, 'whole'));
  });
  list.finish();
}
