// Selects instances in a three.js scene with clipspace's picker.
import { transformCpu } from 'clipspace';
import { createPicker, geometryOf, viewOf } from 'clipspace/three';
import type * as THREE from 'three';
import type { Runner } from '../race.ts';
import { VIEW } from '../scene.ts';
import { createBoxes } from '../scenes/instances.ts';
import { CAMERA } from '../scenes/stage.ts';

const TRIANGLES_PER_BOX = 12;

/** Lists the instances that have a triangle in the `touched` of `transformCpu`, in order. */
function findTouchedBoxes(boxes: THREE.InstancedMesh, region: ArrayLike<number>): number[] {
  const geometry = { ...geometryOf(boxes), cullMode: 'back' } as const;
  const view = { ...viewOf(CAMERA, boxes, VIEW.viewport), region };
  const { touched } = transformCpu(geometry, view, { outputs: ['touched'] });
  const instances = Array.from(touched, (triangle) => Math.floor(triangle / TRIANGLES_PER_BOX));
  return [...new Set(instances)];
}

/** Times `picker.select` among scattered instances of a box. */
export function selectBoxes(instanceCount: number, region: ArrayLike<number>): Runner {
  const boxes = createBoxes(instanceCount);
  const picker = createPicker(boxes);
  let selection: { instanceId?: number }[] = [];
  return {
    async run(repeats) {
      for (let i = 0; i < repeats; i++) selection = await picker.select(CAMERA, VIEW.viewport, region);
    },
    check() {
      const selected = selection.map(({ instanceId }) => instanceId);
      const expected = findTouchedBoxes(boxes, region);
      if (selected.join() !== expected.join()) throw new Error('It selected something else.');
    },
    dispose: picker.destroy,
  };
}
