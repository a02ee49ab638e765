// Builds the scenes of instanced meshes.
import * as THREE from 'three';
import {
  createMorphedBall,
  gridPosition,
  type HoverScene,
  morphWeight,
  pointAway,
  scatteredPosition,
} from './stage.ts';

const TREES_PER_TILE = 2000;
const TILE_SIDE = 0.4;

function createInstances(
  geometry: THREE.BufferGeometry,
  count: number,
  place: (i: number) => THREE.Vector3,
): THREE.InstancedMesh {
  const mesh = new THREE.InstancedMesh(geometry, new THREE.MeshBasicMaterial(), count);
  const matrix = new THREE.Matrix4();
  for (let i = 0; i < count; i++) mesh.setMatrixAt(i, matrix.setPosition(place(i)));
  return mesh;
}

/** Creates small boxes, scattered through a cube. */
export function createBoxes(count: number): THREE.InstancedMesh {
  return createInstances(new THREE.BoxGeometry(0.01, 0.01, 0.01), count, scatteredPosition);
}

export function buildBoxes(count: number): HoverScene {
  return { root: createBoxes(count), isIndexed: true };
}

export function buildBoxesBehind(count: number): HoverScene {
  return { root: createBoxes(count), point: pointAway };
}

/** Builds a forest of cones, with an InstancedMesh for each square tile of the ground. */
export function buildForest(treeCount: number): HoverScene {
  const tree = new THREE.ConeGeometry(0.004, 0.03, 8);
  const treeSpacing = TILE_SIDE / Math.sqrt(TREES_PER_TILE);
  const placeTree = (i: number): THREE.Vector3 => gridPosition(i, TREES_PER_TILE, treeSpacing);
  const tileCount = treeCount / TREES_PER_TILE;
  const root = new THREE.Group();
  for (let i = 0; i < tileCount; i++) {
    const tile = createInstances(tree, TREES_PER_TILE, placeTree);
    tile.position.copy(gridPosition(i, tileCount, TILE_SIDE));
    root.add(tile);
  }
  return { root, isIndexed: true };
}

/** Builds instances of a ball, each of which has a new weight from `setMorphAt` in each frame. */
export function buildMorphedInstances(count: number): HoverScene {
  const geometry = createMorphedBall();
  const balls = createInstances(geometry, count, scatteredPosition);
  const oneBall = new THREE.Mesh(geometry);
  return {
    root: balls,
    animate(frame) {
      for (let i = 0; i < count; i++) {
        oneBall.morphTargetInfluences![0] = morphWeight(i, frame);
        balls.setMorphAt(i, oneBall);
      }
      balls.morphTexture!.needsUpdate = true;
    },
  };
}
