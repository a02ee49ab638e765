// Builds the scenes of plain meshes, morphed meshes and lines.
import * as THREE from 'three';
import type { Model } from '../../apps/models/model.ts';
import { buildSurface, HEIGHT, WIDTH } from '../scene.ts';
import {
  CAMERA,
  createMorphedBall,
  fixBounds,
  type HoverScene,
  morphWeight,
  pointAway,
  scatteredPosition,
} from './stage.ts';

const TRIANGLES_PER_GROUP = 20;

const TRAIL_POINTS = 100;
const TRAIL_RADIUS = 0.4;
/** The trail goes this many radians round its circle from each point to the next. */
const TRAIL_STEP = 0.05;

/** Builds a scene of small balls, which share no geometry. */
export function buildBalls(meshCount: number): HoverScene {
  const root = new THREE.Group();
  for (let i = 0; i < meshCount; i++) {
    const ball = new THREE.Mesh(new THREE.SphereGeometry(0.025, 16, 8));
    ball.position.copy(scatteredPosition(i));
    root.add(ball);
  }
  return { root };
}

/** Builds the same balls, each of which bobs up and down. */
export function buildMovingBalls(meshCount: number): HoverScene {
  const { root } = buildBalls(meshCount);
  const heights = root.children.map((ball) => ball.position.y);
  return {
    root,
    animate(frame) {
      for (const [i, ball] of root.children.entries()) {
        ball.position.y = heights[i] + 0.05 * Math.sin(i + 0.1 * frame);
      }
    },
  };
}

/** Builds morphed balls behind the camera, with new weights in each frame. */
export function buildMorphsBehind(meshCount: number): HoverScene {
  const geometry = createMorphedBall();
  const balls = Array.from({ length: meshCount }, () => new THREE.Mesh(geometry));
  for (const [i, ball] of balls.entries()) ball.position.copy(scatteredPosition(i));
  return {
    root: new THREE.Group().add(...balls),
    animate(frame) {
      for (const [i, ball] of balls.entries()) ball.morphTargetInfluences![0] = morphWeight(i, frame);
    },
    point: pointAway,
  };
}

export function buildStillModel(triangleCount: number, model: Model): HoverScene {
  const { positions, indices } = buildSurface(model, triangleCount);
  const geometry = new THREE.BufferGeometry();
  geometry.setAttribute('position', new THREE.BufferAttribute(positions.data, 3));
  // This copies the indices, which a tree reorders.
  geometry.setIndex(new THREE.Uint32BufferAttribute(indices, 1));
  return { root: new THREE.Mesh(geometry), isIndexed: true, isHeavy: true };
}

/** Builds one knot, whose groups take turns at a one-sided material and a double-sided one. */
export function buildGroups(groupCount: number): HoverScene {
  const geometry = new THREE.TorusKnotGeometry(0.3, 0.12, groupCount / 2, TRIANGLES_PER_GROUP);
  const indicesPerGroup = 3 * TRIANGLES_PER_GROUP;
  for (let i = 0; i < groupCount; i++) geometry.addGroup(indicesPerGroup * i, indicesPerGroup, i % 2);
  const materials = [THREE.FrontSide, THREE.DoubleSide].map((side) => new THREE.MeshBasicMaterial({ side }));
  return { root: new THREE.Mesh(geometry, materials), isIndexed: true };
}

function trailPoint(step: number): THREE.Vector3 {
  const angle = TRAIL_STEP * step;
  return new THREE.Vector3(Math.cos(angle), Math.sin(angle), 0).multiplyScalar(TRAIL_RADIUS);
}

/** Builds a short line at the start of a long buffer. In each frame it gains a point, and loses its oldest. */
export function buildTrail(bufferLength: number): HoverScene {
  const positions = new THREE.BufferAttribute(new Float32Array(3 * bufferLength), 3);
  const geometry = new THREE.BufferGeometry().setAttribute('position', positions);
  geometry.setDrawRange(0, TRAIL_POINTS);
  fixBounds(geometry, 1.1 * TRAIL_RADIUS);
  return {
    root: new THREE.Line(geometry),
    animate(frame) {
      for (let i = 0; i < TRAIL_POINTS; i++) trailPoint(frame - i).toArray(positions.array, 3 * i);
      positions.needsUpdate = true;
    },
    // The cursor is on the middle of the newest segment, which a stale copy of the line would lack.
    point(frame) {
      const middle = trailPoint(frame).lerp(trailPoint(frame - 1), 0.5);
      const ndc = middle.project(CAMERA);
      return { camera: CAMERA, cursor: { x: (WIDTH * (1 + ndc.x)) / 2, y: (HEIGHT * (1 - ndc.y)) / 2 } };
    },
  };
}
