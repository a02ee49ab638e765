// Binds a view's depth image: the caller's texture, or one of the engine's own that holds their array.
import shader from '../../../shaders/kernels/selected.wgsl';
import { bytesOf, isResizable } from '../../geometry/memory.ts';
import { fail } from '../../math/error.ts';
import { isTexture, type Occluder } from '../../viewing/occluder.ts';
import type { Context } from './context.ts';
import type { Pipelines } from './pipelines.ts';

const [COPY_DST, TEXTURE_BINDING, RENDER_ATTACHMENT] = [0x2, 0x4, 0x10];
const MAX_SPARE = 3;

export interface BoundOccluder {
  group: GPUBindGroup;
  /** To be called once the commands that use it have been submitted. If it never is, the garbage collector takes over. */
  release?: () => void;
}

export class Occluders {
  readonly #context: Context;
  readonly #pipelines: Pipelines;
  readonly #groups = new WeakMap<GPUTexture, GPUBindGroup>();
  readonly #spare: GPUTexture[] = [];
  /** A texel each, for the binding that is not in use: plain, and multisampled. */
  #placeholders?: GPUTexture[];

  constructor(context: Context, pipelines: Pipelines) {
    this.#context = context;
    this.#pipelines = pipelines;
  }

  #create(width: number, height: number, format: GPUTextureFormat, sampleCount: number): GPUTexture {
    const usage = TEXTURE_BINDING | (sampleCount > 1 ? RENDER_ATTACHMENT : COPY_DST);
    const label = 'clipspace occluder';
    const size = [width, height];
    const texture = this.#context.device.createTexture({ label, size, format, sampleCount, usage });
    this.#context.letGo(texture);
    return texture;
  }

  #placeholder(multisampled: boolean): GPUTexture {
    this.#placeholders ??= [1, 4].map((samples) => this.#create(1, 1, 'rgba8unorm', samples));
    return this.#placeholders[Number(multisampled)];
  }

  #createGroup(texture: GPUTexture): GPUBindGroup {
    const { textures } = shader.entries.filterEach;
    const label = 'clipspace occluder';
    const entries = textures.map(([binding, multisampled]) => {
      const own = texture.sampleCount > 1 === multisampled ? texture : this.#placeholder(multisampled);
      const aspect = own.format.includes('stencil') ? 'depth-only' : 'all';
      return {
        binding,
        resource: own.createView({ label, aspect, dimension: '2d', mipLevelCount: 1, arrayLayerCount: 1 }),
      };
    });
    const layout = this.#pipelines.textureLayout(textures);
    return this.#context.device.createBindGroup({ label, layout, entries });
  }

  #groupOf(texture: GPUTexture = this.#placeholder(false)): GPUBindGroup {
    if (!this.#groups.has(texture)) this.#groups.set(texture, this.#createGroup(texture));
    return this.#groups.get(texture)!;
  }

  /** Rejects if WebGPU would refuse a frame that used this texture, as when it is destroyed or another device's. */
  probe(texture: GPUTexture): Promise<void> {
    return this.#context.submit('check', (encoder) => {
      const pass = encoder.beginComputePass({ label: 'clipspace check' });
      pass.setBindGroup(0, this.#createGroup(texture));
      pass.end();
    });
  }

  /** Throws if the device cannot hold it. */
  check(occluder: Occluder | undefined): void {
    const most = this.#context.device.limits.maxTextureDimension2D;
    if (occluder && Math.max(occluder.width, occluder.height) > most)
      fail(
        'limit-exceeded',
        `view.occluder is ${occluder.width} by ${occluder.height}, and the device's maxTextureDimension2D is ${most}. Raise it in requiredLimits.`,
      );
  }

  bind(occluder: Occluder | undefined): BoundOccluder {
    if (!occluder || isTexture(occluder.data))
      return { group: this.#groupOf(occluder?.data as GPUTexture | undefined) };
    const { data, width, height } = occluder;
    const at = this.#spare.findIndex((texture) => texture.width === width && texture.height === height);
    const texture = at < 0 ? this.#create(width, height, 'r32float', 1) : this.#spare.splice(at, 1)[0];
    const bytes = bytesOf(data, 'view.occluder.data');
    const source = isResizable(bytes) ? bytes.slice() : bytes;
    this.#context.queue.writeTexture({ texture }, source, { bytesPerRow: 4 * width }, [width, height]);
    const release = (): void => {
      if (this.#spare.push(texture) > MAX_SPARE) this.#spare.shift()!.destroy();
    };
    return { group: this.#groupOf(texture), release };
  }
}
