// Places a sprite as three.js's sprite shader does.
import type { Camera, Sprite } from 'three';
import { isWebGpuCamera } from '../view.ts';

/** Whether the shader takes a camera to be in perspective. WebGL's test fails for most projections that hold a view. */
function countsAsPerspective(camera: Camera): boolean {
  if (isWebGpuCamera(camera)) return !('isOrthographicCamera' in camera);
  return Math.fround(camera.projectionMatrix.elements[11]) === -1;
}

/**
 * Builds the matrix that takes a sprite's quad to the world. The quad faces the camera, is turned by its material, and
 * may keep its size on the screen.
 */
export function buildSpriteMatrix({ matrixWorld, center, material }: Sprite, camera: Camera): number[] {
  // We import no class from three.js, so each new vector or matrix starts as a clone.
  const eyePosition = camera.position.clone().setFromMatrixPosition(matrixWorld);
  eyePosition.applyMatrix4(camera.matrixWorldInverse);

  // To keep its size in perspective, a sprite grows with its depth.
  const keepsSize = !material.sizeAttenuation && countsAsPerspective(camera);
  const scale = camera.position.clone().setFromMatrixScale(matrixWorld);
  if (keepsSize) scale.multiplyScalar(-eyePosition.z);
  scale.z = 1;

  // The product is (eye to world) × (position, rotation and scale before the eye) × (shift to the sprite's centre).
  const product = camera.matrixWorldInverse.clone().invert();
  const factor = matrixWorld.clone();
  factor.makeRotationZ(material.rotation ?? 0);
  factor.scale(scale);
  factor.setPosition(eyePosition.x, eyePosition.y, eyePosition.z);
  product.multiply(factor);
  factor.makeTranslation(0.5 - center.x, 0.5 - center.y, 0);
  return product.multiply(factor).elements;
}
