// What the engine and a recorder keep alive in Node. The argument names Dawn's module, and `gc` must be exposed.
import { createEngine, identity } from 'clipspace';
import { capture, record } from 'clipspace/capture';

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
const recorder = record(device);
const drawn = [];
const draws = await recorder.draws(() => {
  const code = '@vertex fn main(@location(0) p: vec4f) -> @builtin(position) vec4f { return p; }';
  const [module, format] = [device.createShaderModule({ code }), 'depth16unorm'];
  const pipeline = device.createRenderPipeline({
    layout: 'auto',
    vertex: {
      module,
      buffers: [{ arrayStride: 16, attributes: [{ shaderLocation: 0, offset: 0, format: 'float32x4' }] }],
    },
    depthStencil: { format, depthWriteEnabled: false, depthCompare: 'always' },
  });
  const [buffer, encoder] = [device.createBuffer({ size: 48, usage: 0x28 }), device.createCommandEncoder()];
  const view = device.createTexture({ size: [1, 1], format, usage: 0x10 }).createView();
  const pass = encoder.beginRenderPass({
    colorAttachments: [],
    depthStencilAttachment: { view, depthReadOnly: true },
  });
  pass.setPipeline(pipeline);
  pass.setVertexBuffer(0, buffer);
  pass.draw(3);
  pass.end();
  device.queue.submit([encoder.finish()]);
  device.queue.writeBuffer(buffer, 0, new Float32Array(4));
  drawn.push(...[module, pipeline, buffer, encoder, pass].map((object) => new WeakRef(object)));
});
// The write has left the draw with a copy of its vertices.
await capture(device, draws[0]);
drawn.push(new WeakRef(draws[0].buffers[0].data));
const isCopy = draws[0].buffers[0].data.label.includes('copy');
draws.length = 0;
await new Promise((resolve) => setTimeout(resolve));
globalThis.gc();
const alive = blocks.filter((block) => block.deref()).length;
const kept = drawn.map((object) => !!object.deref());
recorder.stop();

await engine.transform(geometry, view);
const timers = process.getActiveResourcesInfo().filter((kind) => kind === 'Timeout').length;
console.log(JSON.stringify({ made: blocks.length, alive, kept, isCopy, timers }));
