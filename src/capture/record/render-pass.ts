// Follows where a render pass draws: its attachments, its viewport and its scissor.
import type { RecordedDraw } from '../types.ts';
import { toInteger } from './idl.ts';
import { observe } from './intercept.ts';
import { findViewSource } from './texture-views.ts';
import type { Write } from './writes.ts';

/** Where a draw lands. A bundle's draws get this from the pass that executes them. */
export type DrawTarget = Pick<RecordedDraw, 'pass' | 'viewport' | 'scissor'>;

type Attachment = GPURenderPassColorAttachment | GPURenderPassDepthStencilAttachment | null | undefined;

function findTexture(attachment: Attachment): GPUTexture | null {
  return (attachment && findViewSource(attachment.view)?.texture) ?? null;
}

/** All the attachments have one size. It is NaN if each view is older than the recorder. */
function measureAttachments({ colorAttachments, depthStencilAttachment }: GPURenderPassDescriptor): {
  width: number;
  height: number;
} {
  const resolveTargets = Array.from(colorAttachments, (attachment) => attachment?.resolveTarget);
  const views = [...colorAttachments, depthStencilAttachment].map((attachment) => attachment?.view);
  const source = [...views, ...resolveTargets].map((view) => view && findViewSource(view)).find(Boolean);
  if (!source) return { width: NaN, height: NaN };
  const { texture, mipLevel } = source;
  return { width: Math.max(texture.width >> mipLevel, 1), height: Math.max(texture.height >> mipLevel, 1) };
}

/** Returns a function that says where the pass's next draw will land. */
export function followTarget(
  encoder: GPURenderPassEncoder,
  descriptor: GPURenderPassDescriptor,
): () => DrawTarget {
  const pass = {
    label: descriptor.label === undefined ? '' : String(descriptor.label),
    colors: Array.from(descriptor.colorAttachments, findTexture),
    depth: findTexture(descriptor.depthStencilAttachment),
  };
  const size = measureAttachments(descriptor);
  let viewport = { x: 0, y: 0, ...size, minDepth: 0, maxDepth: 1 };
  // A scissor of unknown size cuts nothing off.
  let scissor = { x: 0, y: 0, width: size.width || Infinity, height: size.height || Infinity };

  observe(encoder, 'setViewport', (_, ...args) => {
    const [x, y, width, height, minDepth, maxDepth] = args.map(Number);
    viewport = { x, y, width, height, minDepth, maxDepth };
  });
  observe(encoder, 'setScissorRect', (_, ...args) => {
    const [x, y, width, height] = args.map((value) => toInteger(value));
    scissor = { x, y, width, height };
  });
  return () => ({ pass, viewport: { ...viewport }, scissor: { ...scissor } });
}

/** Lists the textures that a pass draws into. Depth and stencil that are read-only have no load operation. */
export function listAttachmentWrites({
  colorAttachments,
  depthStencilAttachment,
}: GPURenderPassDescriptor): Write[] {
  const views = [...colorAttachments].flatMap((attachment) => [attachment?.view, attachment?.resolveTarget]);
  if (depthStencilAttachment?.depthLoadOp || depthStencilAttachment?.stencilLoadOp) {
    views.push(depthStencilAttachment.view);
  }
  return views.flatMap((view) => (view ? [{ kind: 'texture', texture: findViewSource(view)?.texture }] : []));
}
