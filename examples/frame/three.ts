// Keeps three.js's renderer and cameras in step with the canvas.
import { MathUtils, type PerspectiveCamera } from 'three';
import { fitFieldOfView, followSize } from './canvas.ts';

/** Both of three.js's renderers have this method. */
interface Renderer {
  setDrawingBufferSize(width: number, height: number, pixelRatio: number): void;
}

/** The field of view that each camera has now will span the shorter side of the canvas. */
export function fillWindow(renderer: Renderer, ...cameras: PerspectiveCamera[]): void {
  const angles = cameras.map(({ fov }) => MathUtils.degToRad(fov));
  followSize((size) => {
    renderer.setDrawingBufferSize(size.width, size.height, devicePixelRatio);
    for (const [i, camera] of cameras.entries()) {
      camera.aspect = size.width / size.height;
      camera.fov = MathUtils.radToDeg(fitFieldOfView(angles[i], size));
      camera.updateProjectionMatrix();
    }
  });
}
