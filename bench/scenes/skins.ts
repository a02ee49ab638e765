// Builds the scenes of one large skin, which twists about its vertical axis.
import * as THREE from 'three';
import type { Model } from '../../apps/models/model.ts';
import { createSkinnedMesh, poseBones } from '../contenders/three-scenes.ts';
import { buildPose, buildSkinnedGeometry } from '../skin.ts';
import { fixBounds, type HoverScene } from './stage.ts';

/** Each ring of the column has this many quads. */
const COLUMN_SIDES = 200;

function createSkin(triangleCount: number, model: Model): THREE.SkinnedMesh {
  const geometry = buildSkinnedGeometry(model, model.positions.length / 3);
  // A tree reorders the indices, so each scene gets a copy.
  return createSkinnedMesh({ ...geometry, indices: model.indices.slice(0, 3 * triangleCount) });
}

/** Builds the model as a skin, in a new pose in each frame. */
export function buildSkinnedModel(triangleCount: number, model: Model): HoverScene {
  const mesh = createSkin(triangleCount, model);
  // The model fits a cube of side 1 about the origin, and twisting it brings no vertex further out.
  fixBounds(mesh, Math.sqrt(3) / 2);
  return {
    root: mesh,
    animate: (frame) => poseBones(mesh.skeleton.bones, buildPose(0.5 + 0.3 * Math.sin(frame))),
    isHeavy: true,
  };
}

/** Builds a column with this many triangles. It is oval, so that a twist changes its shape. */
function buildColumn(triangleCount: number): Model {
  const ringCount = triangleCount / (2 * COLUMN_SIDES);
  const column = new THREE.CylinderGeometry(0.3, 0.3, 1, COLUMN_SIDES, ringCount, true).scale(1, 1, 0.5);
  return {
    positions: Float32Array.from(column.attributes.position.array),
    indices: Uint32Array.from(column.index!.array),
  };
}

export function buildTwistingColumn(triangleCount: number): HoverScene {
  return buildSkinnedModel(triangleCount, buildColumn(triangleCount));
}

/** Builds the same skin, which holds one pose. */
export function buildPosedColumn(triangleCount: number): HoverScene {
  return { root: createSkin(triangleCount, buildColumn(triangleCount)), isHeavy: true };
}
