// The main job, from the installed package, on Dawn in Node. The arguments name Dawn's module and the packed dragon.
import { readFileSync } from 'node:fs';
import { createEngine, lookAt, perspective, transformCpu, translation, verify } from 'clipspace';

const { create } = await import(process.argv[2]);
const { buffer } = new Uint8Array(readFileSync(process.argv[3]));
const [floats, corners] = new Uint32Array(buffer);
const positions = { data: new Float32Array(buffer, 16, floats), format: 'float32x3' };
const view = {
  orientation: lookAt([0, 0.2, 0.3], [0, 0.12, 0], [0, 1, 0]),
  projection: perspective({ fovY: 0.5, aspect: 16 / 9, near: 0.1, far: 100 }),
  viewport: { width: 1920, height: 1080 },
};
const instances = Float32Array.from(
  Array.from({ length: 10 }, (_, i) => [...translation([0, 0, -i / 4])]).flat(),
);
const jobs = [
  [{ positions, instances }, ['window', 'codes']],
  [
    { positions, indices: new Uint32Array(buffer, 16 + 4 * floats, corners), topology: 'triangle-list' },
    ['visible', 'clipped', 'bounds'],
  ],
];

const engine = await createEngine({ gpu: create([]) });
globalThis.gc();
const verdicts = [verify({ positions }, view, transformCpu({ positions }, view))];
for (const [geometry, outputs] of jobs)
  verdicts.push(verify(geometry, view, await engine.transform(geometry, view, { outputs })));
engine.destroy();
console.log(JSON.stringify(verdicts));
