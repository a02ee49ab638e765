// Scenes that move: a skin, thousands of meshes, and many instances.
import {
  combine,
  composite,
  type Geometry,
  multiply,
  rotation,
  scaling,
  transformCpu,
  translation,
  type View,
} from 'clipspace';
import { type Model, copyOffset, repeated } from '../../apps/models/model.ts';
import { resident } from '../contenders/clipspace.ts';
import type { Gpu } from '../gpu.ts';
import type { Contender } from '../race.ts';
import { demandVerified, peer, pointsOf, VIEW } from '../scene.ts';

const JOINTS = 64;

export type Skinned = Geometry & {
  positions: { data: Float32Array };
  skin: { joints: { data: Uint16Array }; weights: { data: Float32Array }; matrices: Float32Array };
};

/** A twist that grows with the joint, and with `time`. */
export function poseAt(time: number): Float32Array {
  return Float32Array.from(
    Array.from({ length: JOINTS }, (_, joint) => [...rotation([0, 1, 0], (time * joint) / JOINTS)]).flat(),
  );
}

/** Each vertex follows four joints, chosen by its height. */
export function skinned(model: Model, count: number): Skinned {
  const data = repeated(model, count);
  const joints = Uint16Array.from(
    { length: 4 * count },
    (_, i) => Math.floor((data[3 * (i >> 2) + 1] + 0.5) * (JOINTS - 4)) + (i & 3),
  );
  const weights = Float32Array.from(joints, (_, i) => [0.125, 0.5, 0.25, 0.125][i & 3]);
  return {
    positions: { data, format: 'float32x3' },
    skin: {
      joints: { data: joints, format: 'uint16x4' },
      weights: { data: weights, format: 'float32x4' },
      matrices: poseAt(0.5),
    },
  };
}

const threePeer = peer(() => import('../contenders/three-scenes.ts'));

export function onCpu(
  name: string,
  geometry: Geometry,
  outputs: Parameters<typeof transformCpu>[2] = {},
  view: View = VIEW,
): Contender {
  return {
    name,
    role: 'ours',
    bytes: 0,
    setUp() {
      const into = transformCpu(geometry, view, outputs);
      let result = into;
      return {
        run(repeats) {
          for (let i = 0; i < repeats; i++) result = transformCpu(geometry, view, { ...outputs, into });
        },
        check: () => demandVerified(geometry, result, view),
      };
    },
  };
}

export function skinContenders(gpu: Gpu, model: Model, count: number): Contender[] {
  const geometry = skinned(model, count);
  return [
    threePeer('three.js computeSkinning', 'yardstick', (three) => three.computeSkin(gpu, geometry)),
    resident(gpu, 'skinned and projected', () => geometry, {
      bytes: 12 + 8 + 16 + 20,
      update: { skin: geometry.skin.matrices },
    }),
    threePeer('three.js getVertexPosition', 'peer', (three) => three.skinOnCpu(geometry)),
    onCpu('transformCpu', geometry),
  ];
}

/** As on a face, a fifth of the targets are in use. */
export function morphContenders(gpu: Gpu, model: Model, count: number): Contender[] {
  const { positions } = pointsOf(repeated(model, count));
  const copy = (): Geometry['positions'] => pointsOf(repeated(model, count)).positions;
  const targets = Array.from({ length: 60 }, () => ({ positions: copy(), normals: copy() }));
  const morph = { targets, weights: targets.map((_, k) => (k % 5 ? 0 : 0.01)) };
  const setup = { outputs: ['window', 'normals'], bytes: 0 } as const;
  return [
    { ...resident(gpu, 'at rest', () => ({ positions, normals: positions }), setup), role: 'yardstick' },
    resident(gpu, 'morphed', () => ({ positions, normals: positions, morph }), setup),
  ];
}

/** The dragon's triangles dealt into `count` meshes, each of which has its own vertices. */
export function meshContenders(gpu: Gpu, model: Model, count: number): Contender[] {
  const xyz = repeated(model, model.positions.length / 3);
  const each = Math.floor(model.indices.length / 3 / count);
  const parts = Array.from({ length: count }, (_, i) => {
    const corners = model.indices.subarray(3 * each * i, 3 * each * (i + 1));
    const places = new Map(Array.from(new Set(corners), (vertex, place) => [vertex, place]));
    const data = [...places.keys()].flatMap((vertex) => [...xyz.subarray(3 * vertex, 3 * vertex + 3)]);
    const indices = corners.map((vertex) => places.get(vertex)!);
    return {
      positions: { data, format: 'float32x3' },
      indices,
      topology: 'triangle-list',
      model: translation([i / count - 0.5, 0, 0]),
    } as const;
  });
  const { geometry } = combine(parts);
  const setup = { outputs: ['visible'], bytes: 0 } as const;
  return [
    {
      ...resident(gpu, 'as one rigid mesh', () => ({ ...geometry, skin: undefined }), setup),
      role: 'yardstick',
    },
    resident(gpu, 'each moving', () => geometry, { ...setup, update: { skin: geometry.skin.matrices } }),
  ];
}

export function instanceContenders(gpu: Gpu, model: Model, count: number): Contender[] {
  const instances = new Float32Array(16 * count);
  for (let i = 0; i < count; i++)
    instances.set(
      multiply(scaling([0.1, 0.1, 0.1]), translation(copyOffset(i)), rotation([0, 1, 0], i)),
      16 * i,
    );
  const geometry = {
    positions: { data: repeated(model, model.positions.length / 3), format: 'float32x3' },
    instances,
  } as const;
  return [
    threePeer('three.js intersectsBox', 'yardstick', (three) =>
      three.cullBoxes(geometry.positions.data, instances, composite(VIEW)),
    ),
    resident(gpu, 'visibleInstances', () => geometry, { outputs: ['visibleInstances'], bytes: 64 }),
  ];
}
