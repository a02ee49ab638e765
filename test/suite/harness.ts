// The parity suite is plain modules, so that it runs unchanged in Chrome and in Deno.
import { expect } from 'chai';
import {
  ClipspaceError,
  createEngine,
  prepareCpu,
  transformCpu,
  transformReference,
  verify,
} from 'clipspace';
import { download as downloadBytes } from '../../bench/gpu.ts';
import { engineOn } from '../../src/gpu/engine.ts';
import { tuningFor } from '../../src/gpu/plan/tuning.ts';

const tests = new Map();
export const test = (name, body) => {
  if (tests.has(name)) throw new Error(`Two tests are called "${name}".`);
  tests.set(name, body);
};
export const names = () => [...tests.keys()];

export async function newDevice(options = {}, descriptor = {}) {
  const adapter = await navigator.gpu.requestAdapter(options);
  if (!adapter) throw new Error('There is no WebGPU adapter.');
  return adapter.requestDevice(descriptor);
}

function isSame(a, b) {
  if (!a || !b || typeof a !== 'object') return Object.is(a, b);
  if (ArrayBuffer.isView(a)) return a.length === b.length && a.every((value, i) => Object.is(value, b[i]));
  return Object.keys({ ...a, ...b }).every((key) => isSame(a[key], b[key]));
}

async function setUp() {
  const device = await newDevice();
  const engine = await createEngine({ device });
  const tuning = tuningFor(device);
  const other = await engineOn(device, {
    ...tuning,
    software: !tuning.software,
    fixedRun: tuning.software ? Infinity : 2 ** 18,
  });
  // Bindings and chunks so small that a few thousand vertices span many.
  const cramped = await engineOn(device, { ...tuning, maxBinding: 32768, chunkBytes: 16384 });
  const viaJob = (engine) => async (geometry, view, options) => {
    const job = await engine.prepare(geometry, options);
    try {
      // `encode` takes no image for instances.
      return await (view?.instanceOccluder ? job.run(view) : runJob(device, job, view));
    } finally {
      job.destroy();
    }
  };
  const gpu = {
    fused: engine.transform,
    staged: (geometry, view, options) => engine.transform(geometry, view, { ...options, passes: 'staged' }),
    'a job shaped for the other kind of adapter': viaJob(other),
    'a job over many bindings': viaJob(cramped),
    'many chunks': cramped.transform,
  };
  const viaCpuJob = (isIndexed) => async (geometry, view, options) => {
    const spatialIndex = isIndexed && !geometry?.morph && !geometry?.skin;
    return (await prepareCpu(geometry, { ...options, spatialIndex })).run(view);
  };
  const paths = {
    reference: transformReference,
    cpu: transformCpu,
    'cpu, as a job': viaCpuJob(false),
    'cpu, as an indexed job': viaCpuJob(true),
    ...gpu,
  };
  const through = (paths) => async (geometry, view, options, check) => {
    // Side by side, so that kernels compile on every core, and Firefox's slow polling is paid once.
    const results = await Promise.allSettled(
      Object.values(paths).map(async (transform) => transform(geometry, view, options)),
    );
    for (const [i, path] of Object.keys(paths).entries()) {
      try {
        if (results[i].reason) throw results[i].reason;
        await check(results[i].value, path);
      } catch (error) {
        throw new Error(`On ${path}: ${error.message}`, { cause: error });
      }
    }
  };
  const everyPath = (geometry, view, options, check) => {
    const verified = [];
    return through(paths)(geometry, view, options, (result, path) => {
      // The GPU's paths often agree to the bit, and `verify` is the slow part.
      if (!verified.some((other) => isSame(other, result))) expectVerified(geometry, view, result);
      verified.push(structuredClone(result));
      return check?.(result, path);
    });
  };
  return { device, engine, other, cramped, everyPath, gpuPaths: through(gpu) };
}

let shared;

/** Runs one test. A WebGPU error that it causes fails it. */
export async function run(name) {
  const context = await (shared ??= setUp());
  context.device.pushErrorScope('validation');
  let error;
  try {
    await tests.get(name)(context);
  } finally {
    error = await context.device.popErrorScope();
  }
  if (error) throw new Error(`WebGPU: ${error.message}`);
}

export function submit(device, record) {
  const encoder = device.createCommandEncoder();
  record(encoder);
  device.queue.submit([encoder.finish()]);
}

export function runJob(device, job, view) {
  submit(device, (encoder) => job.encode(encoder, view));
  return job.read();
}

export function expectVerified(geometry, view, result) {
  const { ok, mismatches } = verify(geometry, view, result);
  expect(ok, JSON.stringify(mismatches.slice(0, 3))).to.equal(true);
}

export function expectClose(got, wanted, tolerance) {
  expect(got.length).to.equal(wanted.length);
  wanted.forEach((value, i) =>
    expect(got[i], `element ${i} of ${Array.from(got).slice(0, 12)}`).to.be.closeTo(value, tolerance),
  );
}

export async function expectFailure(action, code, message = /./) {
  let error;
  try {
    await action();
  } catch (thrown) {
    error = thrown;
  }
  expect(error, 'the error').to.be.instanceOf(ClipspaceError);
  expect(error.code, error.message).to.equal(code);
  expect(error.message).to.match(message);
  return error;
}

export function upload(device, array, usage = GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_SRC) {
  const buffer = device.createBuffer({
    size: Math.ceil(array.byteLength / 4) * 4,
    usage,
    mappedAtCreation: true,
  });
  new Uint8Array(buffer.getMappedRange()).set(
    new Uint8Array(array.buffer, array.byteOffset, array.byteLength),
  );
  buffer.unmap();
  return buffer;
}

export async function download(device, buffer, Type = Uint32Array) {
  return new Type(await downloadBytes(device, buffer));
}

/** Watches the buffers of a real device. */
export function watchMemory(device) {
  const live = new Set();
  const bytes = () => [...live].reduce((sum, buffer) => sum + buffer.size, 0);
  const watch = { live, bytes, peak: 0 };
  const create = device.createBuffer.bind(device);
  device.createBuffer = (descriptor) => {
    const buffer = create(descriptor);
    const destroy = buffer.destroy.bind(buffer);
    buffer.destroy = () => (live.delete(buffer), destroy());
    live.add(buffer);
    watch.peak = Math.max(watch.peak, bytes());
    return buffer;
  };
  return watch;
}

/** Counts the calls of a real object's method, and keeps their arguments. */
export function spy(object, method) {
  const calls = [];
  const original = object[method].bind(object);
  object[method] = (...args) => (calls.push(args), original(...args));
  return calls;
}
