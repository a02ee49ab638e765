// Casts a ray at each kind of mesh, and reports what that keeps alive. `gc` must be exposed.
import * as entry from 'clipspace/raycast';
import * as THREE from 'three';

const references = [];

function createMeshes() {
  // The still mesh is large enough for its index to be built in the background.
  const still = new THREE.Mesh(new THREE.PlaneGeometry(2, 2, 300, 300));
  const instanced = new THREE.InstancedMesh(new THREE.PlaneGeometry(), undefined, 1);
  instanced.setMatrixAt(0, new THREE.Matrix4());

  const geometry = new THREE.PlaneGeometry();
  geometry.setAttribute('skinIndex', new THREE.Uint16BufferAttribute(Array(16).fill(0), 4));
  geometry.setAttribute('skinWeight', new THREE.Float32BufferAttribute(Array(16).fill(0.25), 4));
  const skinned = new THREE.SkinnedMesh(geometry);
  skinned.bind(new THREE.Skeleton([new THREE.Bone()]));
  return [still, instanced, skinned];
}

function measureDistance(mesh) {
  const { geometry } = mesh;
  references.push(
    ...[mesh, geometry, geometry.attributes.position.array.buffer].map((part) => new WeakRef(part)),
  );
  mesh.raycast = entry.raycast;
  const raycaster = new THREE.Raycaster(new THREE.Vector3(0.1, 0.2, 4), new THREE.Vector3(0, 0, -1));
  // It is the second ray that starts the build.
  raycaster.intersectObject(mesh);
  return raycaster.intersectObject(mesh)[0].distance;
}

const distances = createMeshes().map(measureDistance);
const resources = process.getActiveResourcesInfo().filter((kind) => /Timeout|MessagePort/.test(kind));
await new Promise((resolve) => setTimeout(resolve));
globalThis.gc();
const alive = references.filter((reference) => reference.deref()).length;
console.log(JSON.stringify({ exports: Object.keys(entry), distances, resources, alive }));
