// Bounds a SkinnedMesh in its present pose by the boxes of its joints.
import type { SkinnedMesh } from 'three';
import type { Box } from '../../math/types.ts';
import { farthestCornerDistance, pullBackInto } from '../../viewing/planes.ts';
import { unsupported } from '../attributes.ts';
import { createEmptyBox, growOnAxis, placeBox, VAST_BOX } from './boxes.ts';
import type { JointBox } from './pose-boxes.ts';

/** A plane is worked on in here, so that the test of a joint allocates nothing. */
const scratchPlane = [0.5, 0.5, 0.5, 0.5];

/** Whether any joint's box reaches inside a plane, which is in the coordinates of the bones' world matrices. */
function anyJointReachesInside(
  { skeleton, bindMatrix }: SkinnedMesh,
  joints: JointBox[],
  plane: ArrayLike<number>,
): boolean {
  const { bones, boneInverses } = skeleton;
  for (const { joint, box } of joints) {
    if (!boneInverses[joint]) {
      unsupported(
        `a skin that uses bone ${joint}, which its skeleton has no inverse for`,
        'Mend its skinIndex',
      );
    }
    // To take the plane back through each matrix costs far less than to multiply the matrices.
    const bone = bones[joint];
    const inBone = bone ? pullBackInto(scratchPlane, bone.matrixWorld.elements, plane) : plane;
    const atRest = pullBackInto(scratchPlane, boneInverses[joint].elements, inBone);
    if (farthestCornerDistance(atRest, bindMatrix.elements, box) >= 0) return true;
  }
  return false;
}

/** Whether some of a skin may be inside every one of these planes of the world. */
export function skinMayBeInside(
  planes: ArrayLike<number>[],
  mesh: SkinnedMesh,
  joints: JointBox[] | null,
): boolean {
  if (!joints) return true;
  if (mesh.bindMode !== 'detached') {
    return planes.every((plane) => anyJointReachesInside(mesh, joints, plane));
  }

  // A detached mesh carries the bones' work along with it, from where it was bound to where it is.
  const { elements } = mesh.bindMatrix.clone().invert().premultiply(mesh.matrixWorld);
  return planes.every((plane) => anyJointReachesInside(mesh, joints, pullBackInto([], elements, plane)));
}

/** Measures a box that holds a skin, in the mesh's own coordinates. */
export function measureSkin(joints: JointBox[] | null, jointMatrices: Float32Array): Box {
  if (!joints) return VAST_BOX;
  const whole = createEmptyBox();
  const placed = createEmptyBox();
  for (const { joint, box } of joints) {
    placeBox(placed, box, jointMatrices, 16 * joint);
    for (let axis = 0; axis < 3; axis++) growOnAxis(whole, axis, placed.min[axis], placed.max[axis]);
  }
  return whole;
}
