import { capture, record } from 'clipspace/capture';
import { assertVerified } from 'clipspace/testing';
import { geometryOf, viewOf } from 'clipspace/three';
import * as THREE from 'three/webgpu';
import { expect, test } from 'vitest';

test('my material puts every vertex where the reference does', async () => {
  const renderer = await new THREE.WebGPURenderer().init();
  const { device } = renderer.backend;
  const mesh = new THREE.Mesh(new THREE.TorusKnotGeometry(), new THREE.MeshStandardNodeMaterial());
  const camera = new THREE.PerspectiveCamera(50, 2, 0.1, 100).translateZ(5);
  const draws = await record(device).draws(() => renderer.render(new THREE.Scene().add(mesh), camera));

  // The mesh's draw is the one that reads its positions.
  const { buffer } = renderer.backend.get(mesh.geometry.attributes.position);
  const draw = draws.find(({ buffers }) => buffers.some((each) => each?.data === buffer));
  const { clip } = await capture(device, draw);

  const view = viewOf(camera, mesh, renderer.domElement);
  expect(assertVerified(geometryOf(mesh), view, { clip }, { matrices: 'separate' }).unchecked).toBe(0);
});
