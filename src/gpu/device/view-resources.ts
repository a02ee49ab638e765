// Binds the parts of a view that do not fit its uniform: the depth image, and a lasso.
import shader from '../../../shaders/kernels/selected.wgsl';
import { viewBytes, isResizable } from '../../geometry/memory.ts';
import { fail } from '../../math/error.ts';
import { isTexture, type Occluder } from '../../viewing/occluder.ts';
import { type Region, boxRegion } from '../../viewing/region.ts';
import type { Tuning } from '../plan/tuning.ts';
import { COPY_DST, STORAGE } from '../plan/usage.ts';
import type { Context } from './context.ts';
import type { Pipelines } from './pipelines.ts';

const [TEXTURE_COPY_DST, TEXTURE_BINDING, RENDER_ATTACHMENT] = [0x2, 0x4, 0x10];
const MAX_SPARE = 3;

export interface Resources {
  region?: Region;
  occluder?: Occluder;
}

export interface BoundResources {
  group: GPUBindGroup;
  /** To be called once the commands that use it have been submitted. If it never is, the garbage collector takes over. */
  release?: () => void;
}

function take<T>(spare: T[], fits: (one: T) => boolean): T | undefined {
  const at = spare.findIndex(fits);
  return at < 0 ? undefined : spare.splice(at, 1)[0];
}

function keep<T extends GPUBuffer | GPUTexture>(spare: T[], one: T | undefined): void {
  if (one && spare.push(one) > MAX_SPARE) spare.shift()!.destroy();
}

export class ViewResources {
  readonly #context: Context;
  readonly #pipelines: Pipelines;
  readonly #tuning: Tuning;
  /** For a view whose region is a box. */
  readonly #groups = new WeakMap<GPUTexture, GPUBindGroup>();
  readonly #spareTextures: GPUTexture[] = [];
  readonly #spareBuffers: GPUBuffer[] = [];
  /** For the bindings that are not in use: a texel, a multisampled texel, and the unit square that serves every box. */
  #placeholders?: { textures: GPUTexture[]; square: GPUBuffer };

  constructor(context: Context, pipelines: Pipelines, tuning: Tuning) {
    this.#context = context;
    this.#pipelines = pipelines;
    this.#tuning = tuning;
  }

  #createTexture(size: number[], format: GPUTextureFormat, sampleCount: number): GPUTexture {
    const usage = TEXTURE_BINDING | (sampleCount > 1 ? RENDER_ATTACHMENT : TEXTURE_COPY_DST);
    const label = 'clipspace occluder';
    const texture = this.#context.device.createTexture({ label, size, format, sampleCount, usage });
    this.#context.letGo(texture);
    return texture;
  }

  #uploadDepths(data: Float32Array, { width, height }: Occluder): GPUTexture {
    const texture =
      take(this.#spareTextures, (spare) => spare.width === width && spare.height === height) ??
      this.#createTexture([width, height], 'r32float', 1);
    const bytes = viewBytes(data, 'view.occluder.data');
    const source = isResizable(bytes) ? bytes.slice() : bytes;
    this.#context.queue.writeTexture({ texture }, source, { bytesPerRow: 4 * width }, [width, height]);
    return texture;
  }

  #uploadRegion({ words, corners }: Region): GPUBuffer {
    // A power of two, so that a lasso that grows goes on fitting.
    const size = 2 ** Math.ceil(Math.log2(4 * (words.length + corners.length)));
    let buffer = take(this.#spareBuffers, (spare) => spare.size === size);
    if (!buffer) this.#context.letGo((buffer = this.#context.allocate('region', size, STORAGE | COPY_DST)));
    this.#context.queue.writeBuffer(buffer, 0, words);
    this.#context.queue.writeBuffer(buffer, words.byteLength, new Float32Array(corners));
    return buffer;
  }

  get #unused(): { textures: GPUTexture[]; square: GPUBuffer } {
    return (this.#placeholders ??= {
      textures: [1, 4].map((samples) => this.#createTexture([1, 1], 'rgba8unorm', samples)),
      square: this.#uploadRegion(boxRegion([0, 0, 1, 1])),
    });
  }

  #createGroup(depths: GPUTexture, buffer: GPUBuffer = this.#unused.square): GPUBindGroup {
    const { resources } = shader.entries.filterEach;
    const label = 'clipspace view resources';
    const entries = resources.map(({ binding, texture }) => {
      if (!texture) return { binding, resource: { buffer } };
      const isUsed = depths.sampleCount > 1 === texture.multisampled;
      const own = isUsed ? depths : this.#unused.textures[Number(texture.multisampled)];
      const aspect = own.format.includes('stencil') ? 'depth-only' : 'all';
      const resource = own.createView({
        label,
        aspect,
        dimension: '2d',
        mipLevelCount: 1,
        arrayLayerCount: 1,
      });
      return { binding, resource };
    });
    return this.#context.device.createBindGroup({
      label,
      layout: this.#pipelines.layoutOf(resources),
      entries,
    });
  }

  /** Rejects if WebGPU would refuse a frame that used this texture, as when it is destroyed or another device's. */
  probe(texture: GPUTexture): Promise<void> {
    return this.#context.submit('check', (encoder) => {
      const pass = encoder.beginComputePass({ label: 'clipspace check' });
      pass.setBindGroup(0, this.#createGroup(texture));
      pass.end();
    });
  }

  /** Throws if the device cannot take them. */
  check({ region, occluder }: Resources): void {
    const most = this.#context.device.limits.maxTextureDimension2D;
    if (occluder && Math.max(occluder.width, occluder.height) > most)
      fail(
        'limit-exceeded',
        `view.occluder is ${occluder.width} by ${occluder.height}, and the device's maxTextureDimension2D is ${most}. Raise it in requiredLimits.`,
      );
    if (region && region.fullest > this.#tuning.edgesPerCell)
      fail(
        'limit-exceeded',
        `view.region has ${region.fullest} edges in one spot, and this software adapter can count ${this.#tuning.edgesPerCell}. Thin it out, or call transformCpu.`,
      );
  }

  bind({ region, occluder }: Resources): BoundResources {
    const data = occluder?.data ?? this.#unused.textures[0];
    const uploaded = isTexture(data) ? undefined : this.#uploadDepths(data, occluder!);
    const lasso = region && !region.isBox ? this.#uploadRegion(region) : undefined;
    const depths = uploaded ?? (data as GPUTexture);
    if (!lasso && !this.#groups.has(depths)) this.#groups.set(depths, this.#createGroup(depths));
    const group = lasso ? this.#createGroup(depths, lasso) : this.#groups.get(depths)!;
    const release = (): void => (keep(this.#spareTextures, uploaded), keep(this.#spareBuffers, lasso));
    return uploaded || lasso ? { group, release } : { group };
  }
}
