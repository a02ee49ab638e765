// Compiled, never run, in a project that has three.js and react-three-fiber.
import type {} from '@react-three/fiber';
import { raycast } from 'clipspace/raycast';
import { InstancedMesh, Mesh, Raycaster, SkinnedMesh } from 'three';

const mesh = new Mesh();
mesh.raycast = raycast;
SkinnedMesh.prototype.raycast = raycast;
InstancedMesh.prototype.raycast = raycast;
raycast.call(mesh, new Raycaster(), []);
// @ts-expect-error It is a method, and needs its object.
raycast(new Raycaster(), []);

export const elements = [
  <mesh raycast={raycast} />,
  <skinnedMesh raycast={raycast} />,
  <instancedMesh args={[undefined, undefined, 1]} raycast={raycast} />,
];
