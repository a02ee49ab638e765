// Remembers which texture each view is of, which WebGPU does not tell. A canvas's texture comes from no device, so this
// is the one place where a prototype is wrapped. The wrapper only watches.
import { TEXTURE_BINDING } from '../../gpu/plan/usage.ts';
import { LABEL } from '../device.ts';
import { toInteger } from './idl.ts';
import type { Restore } from './intercept.ts';

export interface ViewSource {
  texture: GPUTexture;
  mipLevel: number;
}

/** The devices of one realm share a prototype, and so share its wrapper. */
interface Watch {
  deviceCount: number;
  restore: Restore;
}

const sources = /* @__PURE__ */ new WeakMap<GPUTextureView, ViewSource>();
const watches = /* @__PURE__ */ new WeakMap<GPUTexture, Watch>();

/** Finds the texture behind a view, unless the view is older than the recorder. A texture may stand for its view. */
export function findViewSource(view: GPUTexture | GPUTextureView): ViewSource | undefined {
  return 'createView' in view ? { texture: view, mipLevel: 0 } : sources.get(view);
}

/** In Node there may be no global `GPUTexture`, so a texture is made to find its prototype. */
function findTexturePrototype(device: GPUDevice): GPUTexture {
  const texture = device.createTexture({
    label: LABEL,
    size: [1],
    format: 'r8unorm',
    usage: TEXTURE_BINDING,
  });
  texture.destroy();
  return Object.getPrototypeOf(texture);
}

function wrapCreateView(prototype: GPUTexture): Restore {
  const original = prototype.createView;
  function createView(this: GPUTexture, descriptor?: GPUTextureViewDescriptor): GPUTextureView {
    const view = original.call(this, descriptor);
    sources.set(view, { texture: this, mipLevel: toInteger(descriptor?.baseMipLevel) });
    return view;
  }
  prototype.createView = createView;
  return () => {
    // If someone else has wrapped the method since, ours must stay.
    if (prototype.createView === createView) prototype.createView = original;
  };
}

/** Starts to remember views, and returns what stops that. */
export function followTextureViews(device: GPUDevice): Restore {
  const prototype = findTexturePrototype(device);
  const watch = watches.get(prototype) ?? { deviceCount: 0, restore: wrapCreateView(prototype) };
  watches.set(prototype, watch);
  watch.deviceCount++;
  return () => {
    watch.deviceCount--;
    if (watch.deviceCount > 0) return;
    watch.restore();
    watches.delete(prototype);
  };
}
