// Follows the state of passes and bundles, and tells of each draw with the state that it had.
import { LABEL } from '../compile.ts';
import type { Immediates } from '../job.ts';
import { observe } from './intercept.ts';

interface State {
  pipeline?: GPURenderPipeline;
  groups: ({ group: GPUBindGroup; offsets: number[] } | null | undefined)[];
  vertexBuffers: ({ data: GPUBuffer; offset: number } | null | undefined)[];
  index?: { buffer: GPUBuffer; width: 2 | 4; offset: number; size: number };
  immediates: Uint8Array;
}

export interface DrawCall extends State {
  isIndexed: boolean;
  /** In the order that an indirect buffer has them, or where they are in one. */
  args: number[] | { buffer: GPUBuffer; offset: number };
}

/** What a command encoder has been through. */
export interface Progress {
  isSubmitted: boolean;
}

/** A draw, or why there may be draws that were not seen. */
export type DrawEvent = { call: DrawCall; progress: Progress } | { problem: string };

type Encoder = (GPURenderPassEncoder | GPURenderBundleEncoder) &
  Partial<Immediates & Record<'multiDrawIndirect' | 'multiDrawIndexedIndirect', () => void>>;

export const TOO_LATE = 'is older than the recorder. Call record(device) before the renderer makes it';

function initialState(): State {
  return { groups: [], vertexBuffers: [], immediates: new Uint8Array() };
}

function withImmediates(
  before: Uint8Array,
  ...[at, data, first = 0, count]: Parameters<Immediates['setImmediates']>
): Uint8Array {
  const { buffer, byteOffset, byteLength } = ArrayBuffer.isView(data) ? data : new Uint8Array(data);
  const unit = (data as Uint8Array).BYTES_PER_ELEMENT ?? 1;
  const bytes = new Uint8Array(
    buffer,
    byteOffset + unit * first,
    count === undefined ? byteLength - unit * first : unit * count,
  );
  const after = new Uint8Array(Math.max(before.length, at + bytes.length));
  after.set(before);
  after.set(bytes, at);
  return after;
}

/** Gives the way to clear its state. */
function followDraws(encoder: Encoder, tell: (call: DrawCall | string) => void): () => void {
  let state = initialState();
  const draw = (isIndexed: boolean, args: DrawCall['args']): void =>
    tell({ ...state, groups: [...state.groups], vertexBuffers: [...state.vertexBuffers], isIndexed, args });

  observe(encoder, 'setPipeline', (_, pipeline) => (state.pipeline = pipeline));
  observe(encoder, 'setBindGroup', (_, index, group, ...dynamic) => {
    const [offsets = [], start = 0, length = Infinity] = dynamic as [Iterable<number>?, number?, number?];
    const list = ArrayBuffer.isView(offsets)
      ? (offsets as Uint32Array).subarray(start, start + length)
      : offsets;
    state.groups[index] = group && { group, offsets: [...list] };
  });
  observe(
    encoder,
    'setVertexBuffer',
    (_, slot, data, offset = 0) => (state.vertexBuffers[slot] = data && { data, offset }),
  );
  observe(encoder, 'setIndexBuffer', (_, buffer, format, offset = 0, size = buffer.size - offset) => {
    state.index = { buffer, width: format === 'uint16' ? 2 : 4, offset, size };
  });
  observe(
    encoder,
    'setImmediates',
    (_, ...args) => (state.immediates = withImmediates(state.immediates, ...args)),
  );
  observe(encoder, 'draw', (_, count, instances = 1, first = 0, firstInstance = 0) =>
    draw(false, [count, instances, first, firstInstance]),
  );
  observe(encoder, 'drawIndexed', (_, count, instances = 1, first = 0, base = 0, firstInstance = 0) =>
    draw(true, [count, instances, first, base, firstInstance]),
  );
  observe(encoder, 'drawIndirect', (_, buffer, offset) => draw(false, { buffer, offset }));
  observe(encoder, 'drawIndexedIndirect', (_, buffer, offset) => draw(true, { buffer, offset }));
  for (const name of ['multiDrawIndirect', 'multiDrawIndexedIndirect'] as const)
    observe(encoder, name, () =>
      tell(`${name} is not standard WebGPU, and cannot be recorded. Draw with drawIndirect`),
    );
  return () => (state = initialState());
}

/** Gives the ways to stop. */
export function followCommands(device: GPUDevice, tell: (sighting: DrawEvent) => void): (() => void)[] {
  const bundles = new WeakMap<GPURenderBundle, (DrawCall | string)[]>();
  const finished = new WeakMap<GPUCommandBuffer, Progress>();

  const followPass = (pass: GPURenderPassEncoder, progress: Progress): void => {
    const see = (call: DrawCall | string): void =>
      tell(typeof call === 'string' ? { problem: call } : { call, progress });
    const clear = followDraws(pass, see);
    observe(pass, 'executeBundles', (_, list) => {
      for (const bundle of list)
        (bundles.get(bundle) ?? [`The bundle '${bundle.label}' ${TOO_LATE}`]).forEach(see);
      clear();
    });
  };
  return [
    observe(device, 'createRenderBundleEncoder', (encoder) => {
      const calls: (DrawCall | string)[] = [];
      followDraws(encoder, (call) => calls.push(call));
      observe(encoder, 'finish', (bundle) => bundles.set(bundle, calls));
    }),
    observe(device, 'createCommandEncoder', (encoder) => {
      const progress = { isSubmitted: false };
      observe(encoder, 'beginRenderPass', (pass, { label }) => label === LABEL || followPass(pass, progress));
      observe(encoder, 'finish', (commands) => finished.set(commands, progress));
    }),
    observe(device.queue, 'submit', (_, list) => {
      for (const commands of list) {
        const progress = finished.get(commands);
        if (progress) progress.isSubmitted = true;
        else
          tell({
            problem:
              'Commands were submitted from an encoder that is older than the recorder, so their draws were not seen. Render one frame after record(device), and record the next',
          });
      }
    }),
  ];
}
