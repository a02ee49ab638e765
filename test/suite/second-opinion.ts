// These tests hold the GPU against the oracle, which shares no code with the library or its verifier.
import { expect } from 'chai';
import { disagreements } from '../oracle/compare.ts';
import { oracle } from '../oracle/index.ts';
import { OPEN } from '../oracle/margins.ts';
import { randomScene } from '../oracle/random-scene.ts';
import { test } from './harness.ts';

const SCENES = 16;

// Each kind compiles kernels of its own, so there are few.
const KINDS = {
  'homogeneous triangle strips with instances': {
    topology: 'triangle-strip',
    format: 'float32x4',
    IndexArray: Uint16Array,
    InstanceArray: Float32Array,
  },
  'morphed and skinned lines': { topology: 'line-list', format: 'float32x3', targets: 2, jointsPerVertex: 4 },
};

for (const [name, kind] of Object.entries(KINDS)) {
  test(`the GPU agrees with the oracle on every output of ${name}`, async ({ engine }) => {
    const found = [];
    const everyAnswer = [];
    for (let seed = 0; seed < SCENES; seed++) {
      const scene = randomScene(seed, kind);
      const answers = oracle(scene);
      const result = await engine.transform(scene.geometry, scene.view, { outputs: scene.outputs });
      found.push(...disagreements(scene, answers, result));
      everyAnswer.push(...Object.values(answers));
    }
    expect(found, found.slice(0, 5).join('\n')).to.have.length(0);
    expect(everyAnswer.filter((answer) => answer === OPEN).length).to.be.below(0.03 * everyAnswer.length);
  });
}
