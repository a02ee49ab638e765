// What the engine keeps alive in Node. The argument names Dawn's module, and `gc` must be exposed.
import { createEngine, identity } from 'clipspace';

const { create } = await import(process.argv[2]);
const engine = await createEngine({ gpu: create([]) });
const { device } = engine;
const geometry = { positions: { data: new Float32Array(3), format: 'float32x3' } };
const view = { projection: identity(), viewport: { width: 2, height: 2 } };

const blocks = [];
const createBuffer = device.createBuffer.bind(device);
device.createBuffer = (descriptor) => {
  const buffer = createBuffer(descriptor);
  if (descriptor.label === 'clipspace views') blocks.push(new WeakRef(buffer));
  return buffer;
};
const job = await engine.prepare(geometry);
for (let frame = 1; frame <= 30_000; frame++) {
  job.encode(device.createCommandEncoder(), view);
  if (frame % 130 === 0) await job.read();
}
await new Promise((resolve) => setTimeout(resolve));
globalThis.gc();
const alive = blocks.filter((block) => block.deref()).length;

await engine.transform(geometry, view);
const timers = process.getActiveResourcesInfo().filter((kind) => kind === 'Timeout').length;
console.log(JSON.stringify({ made: blocks.length, alive, timers }));
