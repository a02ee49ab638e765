// Follows a device's command encoders, bundles and queue. Each encoder keeps a log of its draws and its writes, which
// take effect only when it is submitted.
import { LABEL } from '../device.ts';
import { followShaderState, IS_TOO_OLD, type ShaderState } from './bind-groups.ts';
import { type DrawCall, followDraws, type MissedDraws } from './draw-calls.ts';
import { toArray, withArray } from './idl.ts';
import { intercept, observe, type Restore } from './intercept.ts';
import { type DrawTarget, followTarget, listAttachmentWrites } from './render-pass.ts';
import { followEncoderWrites, followQueueWrites, type Write } from './writes.ts';

/** This has each recorder's tag, by that recorder. It is replaced and never changed, so a draw can keep it. */
export type Tags = ReadonlyMap<object, unknown>;

/** A draw in a render pass, or the reason why there may be draws that were not seen. */
export interface DrawStep {
  kind: 'draw';
  /** A device's draws are numbered in the order in which they are encoded. */
  number: number;
  call: DrawCall | MissedDraws;
  target: DrawTarget;
  tags: Tags;
}

export type Step = DrawStep | { kind: 'dispatch'; state: ShaderState } | { kind: 'write'; write: Write };

/** This is what a command encoder has been told to do, in order. */
export type EncoderLog = Step[];

/** Command buffers can be added to a submit before each of the renderer's, and after the last. */
export interface SubmitListener {
  /** `log` is undefined for an encoder that is older than the recorder. */
  before(log: EncoderLog | undefined): GPUCommandBuffer[];
  after(): GPUCommandBuffer[];
}

/** A call of `draws` listens to the device's commands while it is under way. */
export interface CommandListener {
  afterDraw(log: EncoderLog): void;
  beforeEncodedWrite(write: Write, log: EncoderLog, encoder: GPUCommandEncoder): void;
  beforeQueueWrite(write: Write): void;
  beginSubmit(): SubmitListener;
}

/** A bundle's draws are kept, to be logged each time that a pass executes it. */
type BundledDraw = Pick<DrawStep, 'call' | 'tags'>;

function followComputePass(pass: GPUComputePassEncoder, log: EncoderLog): void {
  const state: ShaderState<GPUComputePipeline> = { groups: [] };
  followShaderState(pass, () => state);
  for (const name of ['dispatchWorkgroups', 'dispatchWorkgroupsIndirect'] as const) {
    observe(pass, name, () => log.push({ kind: 'dispatch', state: { ...state } }));
  }
}

/** A capture's draws are not the renderer's. Like dispatches, they matter only for what they write. */
function followCapturePass(pass: GPURenderPassEncoder, log: EncoderLog): void {
  const state: ShaderState<GPURenderPipeline> = { groups: [] };
  followShaderState(pass, () => state);
  observe(pass, 'draw', () => log.push({ kind: 'dispatch', state: { ...state } }));
}

export class CommandFollower {
  readonly listeners = new Set<CommandListener>();
  tags: Tags = new Map();
  drawCount = 0;
  readonly #bundles = new WeakMap<GPURenderBundle, BundledDraw[]>();
  readonly #logs = new WeakMap<GPUCommandBuffer, EncoderLog>();

  /** Starts to follow a device, and returns what puts back each method that it wraps. */
  follow(device: GPUDevice): Restore[] {
    return [
      observe(device, 'createRenderBundleEncoder', (encoder) => this.#followBundleEncoder(encoder)),
      observe(device, 'createCommandEncoder', (encoder) => this.#followCommandEncoder(encoder)),
      intercept(device.queue, 'submit', (submit, given) => submit(this.#prepareSubmit(toArray(given)))),
      ...followQueueWrites(device.queue, (write) => {
        for (const listener of this.listeners) listener.beforeQueueWrite(write);
      }),
    ];
  }

  #followBundleEncoder(encoder: GPURenderBundleEncoder): void {
    const draws: BundledDraw[] = [];
    followDraws(encoder, (call) => draws.push({ call, tags: this.tags }));
    observe(encoder, 'finish', (bundle) => this.#bundles.set(bundle, draws));
  }

  #followCommandEncoder(encoder: GPUCommandEncoder): void {
    const log: EncoderLog = [];
    intercept(encoder, 'beginRenderPass', (begin, given) => {
      const descriptor = withArray(given, 'colorAttachments');
      const pass = begin(descriptor);
      if (descriptor.label === LABEL) followCapturePass(pass, log);
      else this.#followRenderPass(pass, descriptor, log);
      return pass;
    });
    observe(encoder, 'beginComputePass', (pass) => followComputePass(pass, log));
    followEncoderWrites(encoder, (write) => {
      for (const listener of this.listeners) listener.beforeEncodedWrite(write, log, encoder);
      log.push({ kind: 'write', write });
    });
    observe(encoder, 'finish', (commands) => this.#logs.set(commands, log));
  }

  #followRenderPass(pass: GPURenderPassEncoder, descriptor: GPURenderPassDescriptor, log: EncoderLog): void {
    for (const write of listAttachmentWrites(descriptor)) log.push({ kind: 'write', write });

    const findTarget = followTarget(pass, descriptor);
    const logDraw = (call: DrawCall | MissedDraws, tags: Tags = this.tags): void => {
      log.push({ kind: 'draw', number: this.drawCount++, call, target: findTarget(), tags });
      for (const listener of this.listeners) listener.afterDraw(log);
    };
    const clearState = followDraws(pass, logDraw);

    intercept(pass, 'executeBundles', (execute, given): undefined => {
      const bundles = toArray(given);
      execute(bundles);
      for (const bundle of bundles) {
        const draws = this.#bundles.get(bundle);
        if (!draws) logDraw({ problem: `The bundle '${bundle.label}' ${IS_TOO_OLD}` });
        // A draw that had no tag when it went into the bundle takes the present one.
        else for (const { call, tags } of draws) logDraw(call, new Map([...this.tags, ...tags]));
      }
      clearState();
    });
  }

  /** Returns the renderer's command buffers, with those of the listeners among them. */
  #prepareSubmit(commandBuffers: GPUCommandBuffer[]): GPUCommandBuffer[] {
    if (this.listeners.size === 0 || !Array.isArray(commandBuffers)) return commandBuffers;
    const submits = Array.from(this.listeners, (listener) => listener.beginSubmit());
    const all: GPUCommandBuffer[] = [];
    for (const commands of commandBuffers) {
      for (const submit of submits) all.push(...submit.before(this.#logs.get(commands)));
      all.push(commands);
    }
    for (const submit of submits) all.push(...submit.after());
    return all;
  }
}
