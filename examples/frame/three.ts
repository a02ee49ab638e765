// Keeps three.js's renderer and cameras in step with the canvas.
import type { PerspectiveCamera } from 'three';
import { fitFieldOfView, followSize } from './canvas.ts';

const RADIANS_PER_DEGREE = Math.PI / 180;

/** Both of three.js's renderers have this method. */
interface Renderer {
  setDrawingBufferSize(width: number, height: number, pixelRatio: number): void;
}

/** The field of view that each camera has now will span the shorter side of the canvas. */
export function fillWindow(renderer: Renderer, ...cameras: PerspectiveCamera[]): void {
  const angles = cameras.map(({ fov }) => fov * RADIANS_PER_DEGREE);
  followSize((size) => {
    renderer.setDrawingBufferSize(size.width, size.height, devicePixelRatio);
    for (const [i, camera] of cameras.entries()) {
      camera.aspect = size.width / size.height;
      camera.fov = fitFieldOfView(angles[i], size) / RADIANS_PER_DEGREE;
      camera.updateProjectionMatrix();
    }
  });
}
