// Puts HTML labels on points of a three.js scene. The job uses three.js's device, its camera and its depth image.
import { createEngine } from 'clipspace';
import { viewOf } from 'clipspace/three';
import { pass } from 'three/tsl';
import * as THREE from 'three/webgpu';
import { canvas, measureCanvas } from '../frame/canvas.ts';
import { requestAdapter, requestDevice } from '../frame/device.ts';
import { startLoop } from '../frame/loop.ts';
import { show } from '../frame/panel.ts';
import { fillWindow } from '../frame/three.ts';
import { createLabel, placeLabels, type Placement } from './labels.ts';
import { camera, fly, mesh, scene, summits } from './mountains.ts';

const device = await requestDevice(await requestAdapter());
const renderer = await new THREE.WebGPURenderer({ device, canvas, antialias: true }).init();
fillWindow(renderer, camera);

// A pass keeps its depths in a texture, so that labels can hide behind what it drew.
const scenePass = pass(scene, camera);
const pipeline = new THREE.RenderPipeline(renderer, scenePass);
const backend = renderer.backend as unknown as { get(texture: THREE.Texture): { texture: GPUTexture } };

const xyz = new Float32Array(summits.flatMap((summit) => summit.toArray()));
const engine = await createEngine({ device });
const job = await engine.prepare(
  { positions: { data: xyz, format: 'float32x3' } },
  { outputs: ['window', 'codes', 'selected'] },
);

const labels = summits.map(({ y }) => createLabel(`${Math.round(1000 * y).toLocaleString('en')} m`));

export async function frame(seconds: number): Promise<void> {
  fly(seconds);
  pipeline.render();

  // The viewport is in CSS pixels, as the labels are, and the depth image is in the screen's own.
  const depths = backend.get(scenePass.getTexture('depth')).texture;
  const occluder = { data: depths, width: depths.width, height: depths.height, pixelRatio: devicePixelRatio };
  const { window, codes, selected } = await job.run({ ...viewOf(camera, mesh, measureCanvas()), occluder });

  // `selected` lists the points that are in view and not hidden by the depth image. A code of 0 is in view.
  const placements = summits.map((_, i): Placement => {
    const [x, y] = window.subarray(4 * i);
    if (selected.includes(i)) return { state: 'seen', x, y };
    return { state: codes[i] === 0 ? 'hidden' : 'outside', x, y };
  });
  placeLabels(labels, placements);

  for (const id of ['seen', 'hidden', 'outside']) {
    show(id, placements.filter(({ state }) => state === id).length);
  }
}
startLoop(frame);
