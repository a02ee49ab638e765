// Holds the ways to find what is under the cursor in a three.js scene: clipspace's, three.js's and three-mesh-bvh's.
import { raycast } from 'clipspace/raycast';
import { createPicker } from 'clipspace/three';
import * as THREE from 'three';
import { acceleratedRaycast, MeshBVH, ObjectBVH, SkinnedMeshBVH } from 'three-mesh-bvh';
import { HEIGHT, VIEW, WIDTH } from '../scene.ts';
import type { HoverScene, Pointer } from '../scenes/stage.ts';

/** Raycaster hits a line within this distance. At the origin, it is about the picker's radius of 4 pixels. */
const LINE_THRESHOLD = 0.006;

export type Hit = THREE.Intersection | null | undefined;

/** A method is one way to hover, which has been set up for one scene. */
export interface HoverMethod {
  /** Finds the nearest hit. */
  pick(pointer: Pointer): Promise<Hit> | Hit;
  /** This is true where it builds an index in the background. */
  needsIdleTime?: boolean;
  dispose?(): void;
}

/** Makes a method from a function that lists the hits of a ray, with the nearest first. */
function createRayMethod(cast: (raycaster: THREE.Raycaster) => THREE.Intersection[]): HoverMethod {
  const raycaster = new THREE.Raycaster();
  raycaster.params.Line.threshold = LINE_THRESHOLD;
  // Only three-mesh-bvh reads this.
  raycaster.firstHitOnly = true;
  const ndc = new THREE.Vector2();
  return {
    pick({ camera, cursor }) {
      ndc.set((2 * cursor.x) / WIDTH - 1, 1 - (2 * cursor.y) / HEIGHT);
      raycaster.setFromCamera(ndc, camera);
      return cast(raycaster)[0];
    },
  };
}

/** three.js casts against instances as if none were morphed. This is its own loop, with each instance's weights. */
function castAtMorphedInstances(instances: THREE.InstancedMesh): void {
  const proxy = new THREE.Mesh(instances.geometry, instances.material);
  instances.raycast = (raycaster, hits) => {
    for (let instanceId = 0; instanceId < instances.count; instanceId++) {
      instances.getMorphAt(instanceId, proxy);
      instances.getMatrixAt(instanceId, proxy.matrixWorld);
      proxy.matrixWorld.premultiply(instances.matrixWorld);
      const firstHit = hits.length;
      proxy.raycast(raycaster, hits);
      for (let i = firstHit; i < hits.length; i++) Object.assign(hits[i], { object: instances, instanceId });
    }
  };
}

export function withRaycaster({ root }: HoverScene): HoverMethod {
  if (root instanceof THREE.InstancedMesh && root.morphTexture) castAtMorphedInstances(root);
  return createRayMethod((raycaster) => raycaster.intersectObject(root));
}

export function withPicker({ root, isIndexed }: HoverScene): HoverMethod {
  const picker = createPicker(root);
  return {
    pick: ({ camera, cursor }) => picker.pick(camera, VIEW.viewport, cursor),
    needsIdleTime: isIndexed,
    dispose: picker.destroy,
  };
}

/** The scene must be one mesh. */
export function withRaycast(scene: HoverScene): HoverMethod {
  scene.root.raycast = raycast;
  return { ...withRaycaster(scene), needsIdleTime: scene.isIndexed };
}

/** Gives a tree of triangles to each mesh that is neither instanced, skinned nor morphed. */
function addMeshTrees(root: THREE.Object3D): void {
  root.traverse((object) => {
    if (!(object instanceof THREE.Mesh) || object.morphTargetInfluences) return;
    if (object instanceof THREE.InstancedMesh || object instanceof THREE.SkinnedMesh) return;
    object.geometry.boundsTree = new MeshBVH(object.geometry);
    object.raycast = acceleratedRaycast;
  });
}

export function withMeshBvh(scene: HoverScene): HoverMethod {
  addMeshTrees(scene.root);
  return withRaycaster(scene);
}

/** A tree's method can be made to refit it before each ray. */
interface TreeMethod extends HoverMethod {
  tree: { refit(): void };
}

export function withObjectBvh({ root }: HoverScene): TreeMethod {
  addMeshTrees(root);
  const tree = new ObjectBVH(root);
  return { tree, ...createRayMethod((raycaster) => tree.raycast(raycaster, [])) };
}

/** The scene must be one skinned mesh. */
export function withSkinnedMeshBvh({ root }: HoverScene): TreeMethod {
  const tree = new SkinnedMeshBVH(root as THREE.SkinnedMesh);
  const method = createRayMethod((raycaster) => {
    const hits: THREE.Intersection[] = [];
    tree.raycastObject3D(root, raycaster, hits);
    return hits;
  });
  return { tree, ...method };
}

function refitBeforeEachRay({ tree, pick }: TreeMethod): HoverMethod {
  return {
    pick(pointer) {
      tree.refit();
      return pick(pointer);
    },
  };
}

export function withRefittedObjectBvh(scene: HoverScene): HoverMethod {
  return refitBeforeEachRay(withObjectBvh(scene));
}

export function withRefittedSkinnedMeshBvh(scene: HoverScene): HoverMethod {
  return refitBeforeEachRay(withSkinnedMeshBvh(scene));
}
