import { capture, record } from 'clipspace/capture';
import { assertVerified } from 'clipspace/testing';
import { geometryOf, viewOf } from 'clipspace/three';
import * as THREE from 'three/webgpu';
import { expect, test } from 'vitest';

test('my material puts every vertex where the reference does', async () => {
  const device = await (await navigator.gpu.requestAdapter()).requestDevice();
  const recorder = record(device);
  const renderer = await new THREE.WebGPURenderer({ device }).init();
  const mesh = new THREE.Mesh(new THREE.TorusKnotGeometry(), new THREE.MeshStandardNodeMaterial());
  const scene = new THREE.Scene().add(mesh);
  const camera = new THREE.PerspectiveCamera(50, 2, 0.1, 100).translateZ(5);

  // A shadow map is drawn between these two calls too, but before the mesh itself.
  mesh.onBeforeRender = (_, __, viewer) => viewer === camera && recorder.tag(mesh);
  mesh.onAfterRender = (_, __, viewer) => viewer === camera && recorder.tag(undefined);
  const draws = await recorder.draws(() => renderer.render(scene, camera));
  const draw = draws.findLast(({ tag }) => tag === mesh);

  // An indexed draw spans only the vertices that it uses, so ask for all that the geometry has.
  const geometry = geometryOf(mesh);
  const range = geometry.indices ? { firstVertex: 0, count: geometry.positions.count } : {};
  const { clip } = await capture(device, { ...draw, ...range });

  const view = viewOf(camera, mesh, renderer.domElement);
  expect(assertVerified(geometry, view, { clip }, { matrices: 'separate' }).unchecked).toBe(0);
});
