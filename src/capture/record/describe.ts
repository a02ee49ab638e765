// Turns the draws that a recording gathered into what `draws` resolves to. What only the GPU knows is read back for it.
import { Context } from '../../gpu/device/context.ts';
import { ClipspaceError, fail } from '../../math/error.ts';
import type { RecordedDraw } from '../types.ts';
import { UnknownState } from './bind-groups.ts';
import type { DrawCall } from './draw-calls.ts';
import type { DrawInputs } from './inputs.ts';
import { buildRange } from './ranges.ts';
import { hasRun } from './receipts.ts';
import type { GatheredDraw } from './recording.ts';
import { type BufferSpan, readSpans } from './spans.ts';

/** A draw whose call and inputs are known. */
interface KnownDraw extends GatheredDraw {
  call: DrawCall;
  inputs: DrawInputs;
}

const NOT_SUBMITTED = 'It was not drawn: its commands had not been submitted when draws() ended.';
const REFUSED =
  "It was not drawn: WebGPU refused the submit that it was in. The device's own error says what was invalid.";
const UNKNOWN_SIZE =
  "Its viewport is not known, since the views of its pass's attachments are older than the recorder.";

/** Names a draw by its place in the list, and by whichever of its pipeline, its tag and its pass have names. */
function nameDraw({ step }: GatheredDraw, place: number, tag: unknown): string {
  const { pipeline } = step.call as DrawCall;
  const tagName = typeof tag === 'object' ? (tag as { name?: unknown })?.name : tag;
  const names: string[] = [];
  if (pipeline?.label) names.push(`pipeline '${pipeline.label}'`);
  if (typeof tagName === 'string' && tagName !== '') names.push(`tag '${tagName}'`);
  if (step.target.pass.label) names.push(`pass '${step.target.pass.label}'`);
  return names.length > 0 ? `Draw ${place} (${names.join(', ')})` : `Draw ${place}`;
}

function checkKnown(draw: GatheredDraw, name: () => string): KnownDraw {
  const { step, inputs, failure, receipt } = draw;
  const { call } = step;
  if ('problem' in call) fail('invalid-argument', `${call.problem}.`);
  if (!inputs) {
    const reason =
      failure instanceof UnknownState
        ? failure.message
        : `its shader cannot be read (${(failure as Error).message})`;
    fail('invalid-argument', `${name()} cannot be described: ${reason}.`);
  }
  if (call.indirect && !receipt) {
    const reason = 'it is indirect, and its commands have not been submitted. Submit them within draws()';
    fail('invalid-argument', `${name()} cannot be described: ${reason}.`);
  }
  return { ...draw, call, inputs };
}

function listWarnings({ step, warnings, receipt }: KnownDraw, contents: Map<BufferSpan, DataView>): string[] {
  const all = [...warnings];
  if (!receipt) all.unshift(NOT_SUBMITTED);
  else if (!hasRun(contents.get(receipt)!)) all.unshift(REFUSED);
  if (Number.isNaN(step.target.viewport.width)) all.push(UNKNOWN_SIZE);
  return all;
}

function describeInputs({ pipeline, ...inputs }: DrawInputs): Pick<RecordedDraw, 'buffers' | 'bindings'> {
  const buffers = inputs.vertexBuffers.map(
    (read, slot) => read && { layout: pipeline.layouts[slot]!, data: read.buffer, offset: read.offset },
  );
  const bufferBindings = Array.from(inputs.bufferBindings, ([name, { buffer, offset, size }]) => [
    name,
    { buffer, offset, size },
  ]);
  return { buffers, bindings: Object.fromEntries([...bufferBindings, ...inputs.otherBindings]) };
}

function describeDraw(
  device: GPUDevice,
  draw: KnownDraw,
  tag: unknown,
  contents: Map<BufferSpan, DataView>,
): RecordedDraw {
  const { step, call, inputs } = draw;
  const { vertex, constants, topology, cullMode, frontFace, depthCompare } = inputs.pipeline;
  const recorded: RecordedDraw = {
    label: call.pipeline!.label,
    tag,
    code: vertex.code!,
    entryPoint: vertex.entryPoint,
    constants,
    topology,
    cullMode,
    frontFace,
    depthCompare,
    ...step.target,
    ...describeInputs(inputs),
    ...buildRange(device, call, inputs, contents),
  };
  const warnings = listWarnings(draw, contents);
  if (warnings.length > 0) recorded.warnings = warnings;
  return recorded;
}

/** `recorder` is the key of the tags to report. Every read is submitted before this first waits. */
export async function describeDraws(
  device: GPUDevice,
  gathered: GatheredDraw[],
  recorder: object,
): Promise<RecordedDraw[]> {
  const tags = gathered.map(({ step }) => step.tags.get(recorder));
  const draws = gathered.map((draw, i) => checkKnown(draw, () => nameDraw(draw, i, tags[i])));
  const spans = draws.flatMap(({ inputs, receipt }) => [inputs.indirect, inputs.indices, receipt]);

  const context = new Context(device);
  try {
    context.check();
    const contents = await readSpans(
      context,
      spans.filter((span) => span !== undefined),
    );
    return draws.map((draw, i) => describeDraw(device, draw, tags[i], contents));
  } finally {
    context.stop(new ClipspaceError('destroyed', 'The draws have been read.'));
  }
}
