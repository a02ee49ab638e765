// Scenes that three.js makes, and what its own CPU code says of them.
import * as THREE from 'three';

/** A bent, bulging column of three bones, in a group that has moved since it was bound. Nothing has been rendered. */
export function character({ relative = true, bindMode = 'attached', quantised = false, segments = 8 } = {}) {
  const geometry = new THREE.CylinderGeometry(0.3, 0.3, 2, segments + 1, segments);
  const { position, normal } = geometry.attributes;
  const each = (size, value) =>
    Array.from({ length: size * position.count }, (_, i) => value(Math.floor(i / size), i % size));
  const upper = (v) => Math.round(127.5 * (position.getY(v) + 1));
  const weights = each(4, (v, k) => [255 - upper(v), upper(v) >> 1, upper(v) - (upper(v) >> 1), 0][k]);
  geometry.setAttribute(
    'skinIndex',
    new THREE.Uint8BufferAttribute(
      each(4, (_, k) => k % 3),
      4,
    ),
  );
  geometry.setAttribute(
    'skinWeight',
    quantised
      ? new THREE.Uint8BufferAttribute(weights, 4, true)
      : new THREE.Float32BufferAttribute(
          weights.map((w) => w / 255),
          4,
        ),
  );
  if (quantised) {
    const packed = new THREE.InterleavedBuffer(
      Int16Array.from(each(6, (v, k) => (k < 2 || k > 4 ? 77 : 32767 * position.getComponent(v, k - 2)))),
      6,
    );
    geometry.setAttribute('position', new THREE.InterleavedBufferAttribute(packed, 3, 2, true));
  }
  geometry.morphTargetsRelative = relative;
  geometry.morphAttributes.position = [0.2, -0.1].map(
    (bulge, t) =>
      new THREE.Float32BufferAttribute(
        each(
          3,
          (v, k) =>
            (relative ? 0 : position.getComponent(v, k)) + bulge * normal.getComponent(v, (k + t) % 3),
        ),
        3,
      ),
  );

  const mesh = new THREE.SkinnedMesh(geometry, new THREE.MeshNormalMaterial());
  const bones = [0, 1, 2].map(() => new THREE.Bone());
  bones.reduce((parent, bone) => (parent.add(bone), bone.position.set(0, 0.4, 0), bone), mesh);
  const group = new THREE.Group().add(mesh);
  mesh.position.set(0.3, 0, 0.1);
  group.updateMatrixWorld();
  mesh.bind(new THREE.Skeleton(bones));
  mesh.bindMode = bindMode;
  group.position.set(-0.2, 0.1, 0);
  group.rotation.y = 0.6;
  bones[1].rotation.z = 0.5;
  bones[2].rotation.x = -0.7;
  mesh.morphTargetInfluences = [0.7, 0.4];
  return mesh;
}

export function lookingAt() {
  const camera = new THREE.PerspectiveCamera(50, 16 / 9, 0.5, 50);
  camera.position.set(1, 1, 5);
  camera.lookAt(0, 0, 0);
  return camera;
}

/** The page position of each vertex, once three.js has brought everything up to date. */
export function posedWindow(object, camera, { width, height }) {
  (object.parent ?? object).updateMatrixWorld();
  camera.updateMatrixWorld();
  return Array.from({ length: object.geometry.attributes.position.count }, (_, i) => {
    const { getVertexPosition } = object.isMesh ? object : THREE.Mesh.prototype;
    const { x, y } = object
      .localToWorld(getVertexPosition.call(object, i, new THREE.Vector3()))
      .project(camera);
    return [(x + 1) * (width / 2), (1 - y) * (height / 2)];
  });
}
