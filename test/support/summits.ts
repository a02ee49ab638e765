// Runs in the page of the labels example, and sets each label beside what three.js alone says of its summit.
import { Raycaster, Vector2, Vector3 } from 'three/webgpu';
import { frame } from '../../examples/three-labels/main.ts';
import { camera, mesh, summits } from '../../examples/three-labels/mountains.ts';

/** Gives the state that a summit's label must have, or nothing if it is within two pixels of a ridge's edge. */
function expectState(summit, ndc) {
  const isBehind = camera.worldToLocal(summit.clone()).z > 0;
  if (isBehind || Math.abs(ndc.x) > 1 || Math.abs(ndc.y) > 1) return 'outside';
  const distance = summit.distanceTo(camera.position);
  const raycaster = new Raycaster();
  const gaps = [-2, 0, 2].map((pixels) => {
    raycaster.setFromCamera(new Vector2(ndc.x, ndc.y + (2 * pixels) / innerHeight), camera);
    return distance - (raycaster.intersectObject(mesh)[0]?.distance ?? Infinity);
  });
  // Lengths are in kilometres.
  if (gaps.every((gap) => gap > 1)) return 'hidden';
  if (gaps[1] < 0.01 && gaps.every((gap) => gap < 1)) return 'seen';
}

export async function inspectLabels(times) {
  const frames = [];
  for (const seconds of times) {
    // A pass is drawn only once in each of the screen's frames.
    await new Promise(requestAnimationFrame);
    await frame(seconds);
    const labels = [...document.querySelectorAll('#overlay div')].map((label, i) => {
      const ndc = new Vector3().copy(summits[i]).project(camera);
      const dx = parseFloat(label.style.left) - (innerWidth * (1 + ndc.x)) / 2;
      const dy = parseFloat(label.style.top) - (innerHeight * (1 - ndc.y)) / 2;
      return {
        state: label.className,
        expected: expectState(summits[i], ndc),
        error: Math.hypot(dx, dy),
        box: label.firstChild.getBoundingClientRect().toJSON(),
      };
    });
    frames.push(labels);
  }
  return frames;
}
