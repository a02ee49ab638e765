// Finds the buffers and the textures that a draw reads, in its vertex stage and before it.
import { COPY_SRC } from '../../gpu/plan/usage.ts';
import { findResource, IS_TOO_OLD, UnknownState } from './bind-groups.ts';
import { type DrawCall, overrunsIndices } from './draw-calls.ts';
import type { ObjectRegistry, RenderPipelineRecord } from './objects.ts';
import type { BufferRead, Read } from './reads.ts';
import type { BufferSpan } from './spans.ts';
import { findViewSource } from './texture-views.ts';
import { listVariables } from './variables.ts';

export interface DrawInputs {
  pipeline: RenderPipelineRecord;
  /** These are by slot. */
  vertexBuffers: (BufferRead | null)[];
  bufferBindings: Map<string, BufferRead>;
  /** These are textures, samplers and immediate data. */
  otherBindings: Map<string, GPUBindingResource | Uint8Array>;
  /** These are the indices that a direct draw uses, or all that an indirect one might. */
  indices?: BufferRead;
  indirect?: BufferRead;
  /** This has every read above, and those of textures. */
  reads: Read[];
}

function findPipeline(call: DrawCall, objects: ObjectRegistry): RenderPipelineRecord {
  if (!call.pipeline) throw new UnknownState('it has no pipeline. Call setPipeline first');
  const pipeline = objects.renderPipelines.get(call.pipeline);
  if (!pipeline) throw new UnknownState(`its pipeline ${IS_TOO_OLD}`);
  if (pipeline.vertex.code === undefined) throw new UnknownState(`its shader module ${IS_TOO_OLD}`);
  return pipeline;
}

/** Finds the bytes of a vertex buffer that a draw uses, as far as its arguments tell. They count from the span's start. */
function findUsedBytes(
  { isIndexed, direct }: DrawCall,
  { arrayStride, stepMode }: GPUVertexBufferLayout,
): { start: number; end: number } {
  const isPerInstance = stepMode === 'instance';
  if (!direct || arrayStride === 0 || (isIndexed && !isPerInstance)) return { start: 0, end: Infinity };
  const first = isPerInstance ? direct.firstInstance : direct.first;
  const count = isPerInstance ? direct.instanceCount : direct.count;
  return { start: arrayStride * first, end: arrayStride * (first + count) };
}

/** Indices and indirect arguments have to be read back. */
function checkReadable(span: BufferSpan, role: 'indirect' | 'index'): BufferSpan {
  if (span.buffer.usage & COPY_SRC) return span;
  throw new UnknownState(`its ${role} buffer lacks COPY_SRC usage, and ${IS_TOO_OLD}`);
}

function findIndexSpan(call: DrawCall): BufferSpan {
  const { indexBuffer, direct } = call;
  if (!indexBuffer) throw new UnknownState('it has no index buffer. Call setIndexBuffer first');
  const { buffer, offset, size } = checkReadable(indexBuffer, 'index');
  if (!direct) return { buffer, offset, size };
  if (overrunsIndices(call, direct)) return { buffer, offset, size: 0 };
  const { bytesPerIndex } = indexBuffer;
  return { buffer, offset: offset + bytesPerIndex * direct.first, size: bytesPerIndex * direct.count };
}

/** Throws if something that the draw needs is unknown. A read that is spoilt later adds to `warnings`. */
export function findDrawInputs(call: DrawCall, objects: ObjectRegistry, warnings: string[]): DrawInputs {
  const pipeline = findPipeline(call, objects);
  const reads: Read[] = [];
  function addRead(name: string, { buffer, offset, size }: BufferSpan, skipped: number = 0): BufferRead {
    const read = { name, warnings, buffer, offset, size, skipped };
    reads.push(read);
    return read;
  }

  const bufferBindings: DrawInputs['bufferBindings'] = new Map();
  const otherBindings: DrawInputs['otherBindings'] = new Map();
  for (const { name, group, binding, isTexture } of listVariables(pipeline.vertex)) {
    const resource = group === undefined ? undefined : findResource(call, objects, group, binding!);
    if (group === undefined) {
      otherBindings.set(name, call.immediates);
    } else if (resource && 'buffer' in resource) {
      bufferBindings.set(name, addRead(`bindings.${name}`, resource as BufferSpan));
    } else if (resource) {
      otherBindings.set(name, resource);
      if (!isTexture) continue;
      const texture = findViewSource(resource as GPUTextureView)?.texture;
      reads.push({ name: `bindings.${name}`, warnings, texture });
    }
  }

  const vertexBuffers = pipeline.layouts.map((layout, slot) => {
    const span = call.vertexBuffers[slot];
    if (!layout || !span) return null;
    const { start, end } = findUsedBytes(call, layout);
    return addRead(`buffers[${slot}]`, { ...span, size: Math.min(span.size, end) }, start);
  });
  const indirect = call.indirect && addRead('The indirect buffer', checkReadable(call.indirect, 'indirect'));
  const indices = call.isIndexed ? addRead('The index buffer', findIndexSpan(call)) : undefined;
  return { pipeline, vertexBuffers, bufferBindings, otherBindings, indices, indirect, reads };
}
