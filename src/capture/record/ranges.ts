// Which vertices and instances each draw has. Indirect arguments and indices are read back for it.
import type { Context } from '../../gpu/device/context.ts';
import { COPY_SRC, roundUp } from '../../gpu/plan/usage.ts';
import { type DrawCall, TOO_LATE } from './commands.ts';
import { cannotDescribe, type DrawRange } from './describe.ts';

interface Span {
  buffer: GPUBuffer;
  offset: number;
  size: number;
}

const RESTART = 0xffffffff;

function spanOf(call: DrawCall, what: string, span: Span): Span {
  return span.buffer.usage & COPY_SRC
    ? span
    : cannotDescribe(
        call,
        `its ${what} buffer cannot be read, since it ${TOO_LATE}, or give it COPY_SRC usage`,
      );
}

/** All are copied before it first waits, and so from one frame. Each buffer is read once, however many spans it has. */
async function read(context: Context, spans: (Span | undefined)[]): Promise<(DataView | undefined)[]> {
  const ends = new Map<GPUBuffer, [start: number, end: number]>();
  for (const { buffer, offset, size } of spans.filter((span): span is Span => !!span?.size)) {
    const [start, end] = ends.get(buffer) ?? [Infinity, 0];
    ends.set(buffer, [Math.min(start, offset - (offset % 4)), Math.max(end, roundUp(offset + size, 4))]);
  }
  const hulls = new Map(
    Array.from(ends, ([buffer, [start, end]]) => [buffer, { start, bytes: new Uint8Array(end - start) }]),
  );
  await Promise.all(
    Array.from(hulls, ([buffer, { start, bytes }]) => {
      // A last half word can be neither copied nor written, so it is 0.
      const size = Math.min(bytes.length, buffer.size - (buffer.size % 4) - start);
      return (
        size > 0 &&
        context.download(
          size,
          (mapped) => bytes.set(new Uint8Array(mapped)),
          () => [buffer, start],
        )
      );
    }),
  );
  return spans.map((span) => {
    const hull = span?.size ? hulls.get(span.buffer) : undefined;
    return hull && new DataView(hull.bytes.buffer, span!.offset - hull.start, span!.size);
  });
}

/** WebGPU draws nothing for indirect arguments that a direct draw would be refused for. */
function argumentsIn(bytes: DataView, { index, isIndexed }: DrawCall, device: GPUDevice): number[] {
  const args = Array.from({ length: bytes.byteLength / 4 }, (_, i) =>
    bytes[isIndexed && i === 3 ? 'getInt32' : 'getUint32'](4 * i, true),
  );
  const isRefused =
    (args.at(-1)! > 0 && !device.features.has('indirect-first-instance')) ||
    (isIndexed && (args[2] + args[0]) * index!.width > index!.size);
  return isRefused ? args.fill(0) : args;
}

/** Makes them count from the lowest. Gives that, and how many vertices there are from it to the highest. */
function renumber(indices: Uint32Array, restart: number): [lowest: number, count: number] {
  let [lowest, highest] = [Infinity, -1];
  for (const index of indices) {
    if (index === restart) continue;
    if (index < lowest) lowest = index;
    if (index > highest) highest = index;
  }
  indices.forEach((index, i) => (indices[i] = index === restart ? RESTART : index - lowest));
  return [lowest, Math.max(highest + 1 - lowest, 0)];
}

/** A draw's indirect arguments, and all the indices that it may use. */
function spansOf(call: DrawCall): (Span | undefined)[] {
  const { args, isIndexed } = call;
  const indirect = Array.isArray(args)
    ? undefined
    : spanOf(call, 'indirect', { ...args, size: isIndexed ? 20 : 16 });
  if (!isIndexed) return [indirect, undefined];
  const index = spanOf(
    call,
    'index',
    call.index ?? cannotDescribe(call, 'it has no index buffer. Call setIndexBuffer first'),
  );
  if (!Array.isArray(args)) return [indirect, index];
  const { buffer, width, offset } = call.index!;
  return [undefined, { buffer, offset: offset + width * args[2], size: width * args[0] }];
}

export async function readDrawRanges(
  context: Context,
  calls: DrawCall[],
  areStrips: boolean[],
): Promise<DrawRange[]> {
  const views = await read(context, calls.flatMap(spansOf));
  return calls.map((call, i) => {
    const [indirect, bytes] = views.slice(2 * i, 2 * i + 2);
    const args = indirect ? argumentsIn(indirect, call, context.device) : (call.args as number[]);
    const [[count, instanceCount, first, base], firstInstance] = [args, args.at(-1)!];
    if (!call.isIndexed) return { count, instanceCount, firstVertex: first, firstInstance };
    const [{ width }, start] = [call.index!, indirect ? first : 0];
    const indices = new Uint32Array(count);
    for (let k = 0; k < count; k++)
      indices[k] = bytes![width === 2 ? 'getUint16' : 'getUint32'](width * (start + k), true);
    const [lowest, vertices] = renumber(indices, areStrips[i] ? 2 ** (8 * width) - 1 : -1);
    return { count: vertices, instanceCount, firstVertex: vertices && base + lowest, firstInstance, indices };
  });
}
