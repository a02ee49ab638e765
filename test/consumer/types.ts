// Compiled, never run. Each @ts-expect-error is a misuse that must not compile.
import {
  add,
  createEngine,
  cross,
  type DepthPyramid,
  displace,
  displacement,
  lookAt,
  perspective,
  type Point,
  prepareDepthPyramid,
  rotation,
  shear,
  transformCpu,
  transformPoint,
  transformReference,
  translation,
  type Vector,
  verify,
} from 'clipspace';
import { capture, geometryOfDraw, prepareCapture, record, viewOfDraw } from 'clipspace/capture';
import { assertVerified, chromeFlags } from 'clipspace/testing';

const bare: Point & Vector = [1, 2, 3];
const point = transformPoint(translation(bare), bare);
const vector = cross([1, 0, 0], new Float32Array(3));
displace(point, displacement(point, [0, 0, 0] as number[]));
// @ts-expect-error A vector is not a point.
lookAt(vector, point, vector);
// @ts-expect-error Nor is it a fixed point.
rotation(vector, 1, vector);
// @ts-expect-error Points cannot be added.
add(point, point);
// @ts-expect-error A shear takes a factor or an angle, not both.
shear({ normal: vector, direction: vector, factor: 1, angle: 1 });

const geometry = { positions: { data: new Float32Array(3), format: 'float32x3' } } as const;
const view = {
  projection: perspective({ fovY: 1, aspect: 1, near: 1, far: 2 }),
  viewport: { width: 1, height: 1 },
};
const engine = await createEngine();
const usual = await engine.transform(geometry, view);
usual.window satisfies Float32Array;
// @ts-expect-error A result has just the outputs that were asked for.
void usual.clip;
// @ts-expect-error The same with `into`.
void transformCpu(geometry, view, { into: usual }).ndc;
transformReference(geometry, view, { outputs: ['clipped'] }).clipped.weights satisfies Float64Array;
verify(geometry, view, usual).ok satisfies boolean;
assertVerified satisfies typeof verify;
chromeFlags({ adapter: 'hardware' }) satisfies string[];
// @ts-expect-error There is no such adapter.
chromeFlags({ adapter: 'gpu' });

const job = await engine.prepare(geometry, { outputs: ['visible', 'ndc'] });
job.buffers.visible.indirect satisfies GPUBuffer;
// @ts-expect-error A job has just those buffers.
void job.buffers.window;
// @ts-expect-error There is no such output.
await engine.prepare(geometry, { outputs: ['colour'] });
// @ts-expect-error There is no such format.
await engine.prepare({ positions: { data: new Int16Array(5), format: 'snorm16x5' } });

declare const encoder: GPUCommandEncoder;
declare const depths: GPUTexture;
const occluder = { data: depths, width: 1, height: 1 };
const pyramid: DepthPyramid = await prepareDepthPyramid(engine);
pyramid.encode(encoder, { ...view, occluder });
job.encode(encoder, { ...view, instanceOccluder: pyramid, instanceSize: [16, Infinity] });
await job.run({ ...view, instanceOccluder: occluder, instanceSize: new Float32Array(2) });
// @ts-expect-error A pyramid hides instances, and not vertices.
job.encode(encoder, { ...view, occluder: pyramid });
// @ts-expect-error It takes a range of sizes.
job.encode(encoder, { ...view, instanceSize: 16 });
pyramid.destroy();

declare const device: GPUDevice;
const [draw] = await record(device).draws(() => {});
const captured = await capture(device, draw);
const drawnView = { ...viewOfDraw(draw), cursor: { x: 0, y: 0 } };
transformCpu(geometryOfDraw(draw, captured.clip), drawnView, { outputs: ['picked'] });
await engine.prepare(geometryOfDraw(draw, (await prepareCapture(device, draw)).buffers.clip));
// @ts-expect-error It takes the positions, and not the whole capture.
geometryOfDraw(draw, captured);
// @ts-expect-error Options for a capture have no viewport.
viewOfDraw({ code: '', count: 3 });
