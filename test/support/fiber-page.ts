// A react-three-fiber page whose objects use `raycast`. A unit is 100 pixels, and the origin is at (300, 200).
import { Canvas } from '@react-three/fiber';
import { raycast } from 'clipspace/raycast';
import { createElement as h } from 'react';
import { createRoot } from 'react-dom/client';
import * as THREE from 'three';

const events = [];
const bone = new THREE.Bone();
let state;

function onClick({ object, instanceId, distance, point }) {
  events.push({ name: object.name, instanceId, distance, x: point.x, y: point.y });
}

/** A square that follows one bone, which is at first at (-2, 0). */
function createSkin() {
  const geometry = new THREE.PlaneGeometry();
  geometry.setAttribute('skinIndex', new THREE.Uint16BufferAttribute(Array(16).fill(0), 4));
  geometry.setAttribute('skinWeight', new THREE.Float32BufferAttribute(Array(16).fill(0.25), 4));
  const skeleton = new THREE.Skeleton([bone]);
  bone.position.x = -2;
  const props = { name: 'skin', geometry, skeleton, raycast, onClick };
  return h('skinnedMesh', props, h('primitive', { object: bone }));
}

/** Three cubes of side 0.5, at x = 0, 1 and 2. */
function createCubes() {
  function ref(mesh) {
    for (let i = 0; i < 3; i++) mesh?.setMatrixAt(i, new THREE.Matrix4().makeTranslation(i, 0, 0));
  }
  const args = [new THREE.BoxGeometry(0.5, 0.5, 0.5), new THREE.MeshBasicMaterial(), 3];
  return h('instancedMesh', { name: 'cubes', args, ref, raycast, onClick });
}

export function mount() {
  const container = document.body.appendChild(document.createElement('div'));
  container.style.cssText = 'position: fixed; left: 0; top: 0; width: 600px; height: 400px';
  return new Promise((resolve) => {
    const props = {
      orthographic: true,
      camera: { zoom: 100, position: [0, 0, 5] },
      frameloop: 'never',
      onPointerMissed: () => events.push('missed'),
      onCreated(created) {
        state = created;
        state.advance(0);
        resolve();
      },
    };
    createRoot(container).render(h(Canvas, props, createSkin(), createCubes()));
  });
}

/** Moves the skin out of the bounding sphere that three.js measured for the first frame. */
export function raiseBone() {
  bone.position.y = 1.5;
  state.advance(1);
}

export function takeEvents() {
  return events.splice(0);
}
