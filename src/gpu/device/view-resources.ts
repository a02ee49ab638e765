// Uploads and binds the parts of a view that do not fit its uniform: the occluder's depths, a lasso and a depth pyramid.
import narrowShader from '../../../shaders/kernels/narrow-instances.wgsl';
import shader from '../../../shaders/kernels/selected.wgsl';
import { isResizable, viewBytes } from '../../geometry/memory.ts';
import { fail } from '../../math/error.ts';
import { isTexture, type Occluder, type OccluderField } from '../../viewing/occluder.ts';
import { boxRegion, type Region } from '../../viewing/region.ts';
import type { Tuning } from '../plan/tuning.ts';
import { COPY_DST, RENDER_ATTACHMENT, STORAGE, TEXTURE_BINDING, TEXTURE_COPY_DST } from '../plan/usage.ts';
import type { Context } from './context.ts';
import type { Pipelines } from './pipelines.ts';

/** This many textures, and this many buffers, are kept for later frames to reuse. */
const MAX_SPARES = 3;

/** What a job reads of a depth pyramid. An image with no texels leaves it with none of these. */
export interface PyramidContents {
  /** This describes the image that it was last encoded from. */
  image?: Omit<Occluder, 'data'>;
  /** This is that image's texture, if it was the caller's. */
  source?: GPUTexture;
  cells?: GPUBuffer;
}

/** The parts of a view that are bound as group 2. */
export interface Resources {
  region?: Region;
  occluder?: Occluder;
  /** This is present if the view narrows `visibleInstances`. It has no cells if that is by size alone. */
  pyramid?: PyramidContents;
}

/** What a frame depends on that the caller could destroy before it is submitted. */
export interface BorrowedResources {
  textures: GPUTexture[];
  cells?: GPUBuffer;
}

export interface BoundResources {
  /** This has what resources.wgsl declares. */
  group: GPUBindGroup;
  /** This takes its place for the step that narrows `visibleInstances`, which runs only if there is one. */
  pyramidGroup?: GPUBindGroup;
  /**
   * Call this once the commands that use the group have been submitted, so that its uploads can be reused.
   * If it is never called, the garbage collector takes them.
   */
  release?: () => void;
}

/** What is bound in place of a resource that a view does not have. */
interface Placeholders {
  texel: GPUTexture;
  multisampledTexel: GPUTexture;
  /** The region of the unit square, which serves for every box. */
  square: GPUBuffer;
}

export function findBorrowed({ occluder, pyramid }: Resources): BorrowedResources | undefined {
  const textures = [occluder?.data, pyramid?.source].filter(isTexture);
  const cells = pyramid?.cells;
  return textures.length > 0 || cells ? { textures, cells } : undefined;
}

function takeSpare<T>(spares: T[], fits: (spare: T) => boolean): T | undefined {
  const index = spares.findIndex(fits);
  return index < 0 ? undefined : spares.splice(index, 1)[0];
}

function keepSpare<T extends GPUBuffer | GPUTexture>(spares: T[], resource: T): void {
  spares.push(resource);
  if (spares.length > MAX_SPARES) spares.shift()!.destroy();
}

/** Creates a view of the depths in a texture's first level and layer. */
function createDepthView(texture: GPUTexture, label: string): GPUTextureView {
  const aspect = texture.format.includes('stencil') ? 'depth-only' : 'all';
  return texture.createView({ label, aspect, dimension: '2d', mipLevelCount: 1, arrayLayerCount: 1 });
}

export class ViewResources {
  readonly #context: Context;
  readonly #pipelines: Pipelines;
  readonly #tuning: Tuning;
  /** The bind group of each depth texture, for the views that have no lasso. */
  readonly #groups = new WeakMap<GPUTexture, GPUBindGroup>();
  readonly #pyramidGroups = new WeakMap<GPUBuffer, GPUBindGroup>();
  readonly #spareTextures: GPUTexture[] = [];
  readonly #spareBuffers: GPUBuffer[] = [];
  #placeholders?: Placeholders;

  constructor(context: Context, pipelines: Pipelines, tuning: Tuning) {
    this.#context = context;
    this.#pipelines = pipelines;
    this.#tuning = tuning;
  }

  /** Throws if the occluder or the region is beyond the device's limits. */
  check({ region, occluder }: Resources, field: OccluderField = 'occluder'): void {
    const maxSide = this.#context.device.limits.maxTextureDimension2D;
    if (occluder && Math.max(occluder.width, occluder.height) > maxSide) {
      fail(
        'limit-exceeded',
        `view.${field} is ${occluder.width} by ${occluder.height}, and the device's maxTextureDimension2D is ${maxSide}. Raise it in requiredLimits.`,
      );
    }
    const { edgesPerCell } = this.#tuning;
    if (region && region.maxEntriesPerCell > edgesPerCell) {
      fail(
        'limit-exceeded',
        `view.region has ${region.maxEntriesPerCell} edges in one spot, and this software adapter can count ${edgesPerCell}. Thin it out, or call transformCpu.`,
      );
    }
  }

  /** Uploads whatever is not on the device yet, and gives the bind group for it all. */
  bind({ region, occluder, pyramid }: Resources): BoundResources {
    const data = occluder?.data ?? this.#cachedPlaceholders().texel;
    const depths = isTexture(data) ? data : this.#uploadDepths(data, occluder!);
    const areDepthsUploaded = depths !== data;
    const lasso = region && !region.isBox ? this.#uploadRegion(region) : undefined;
    const group = lasso ? this.#createGroup(depths, lasso) : this.#cachedGroup(depths);
    const pyramidGroup =
      pyramid && this.#cachedPyramidGroup(pyramid.cells ?? this.#cachedPlaceholders().square);
    if (!areDepthsUploaded && !lasso) return { group, pyramidGroup };

    const release = (): void => {
      if (areDepthsUploaded) keepSpare(this.#spareTextures, depths);
      if (lasso) keepSpare(this.#spareBuffers, lasso);
    };
    return { group, pyramidGroup, release };
  }

  /** Rejects if WebGPU would refuse a frame that used these, as when one is destroyed or another device's. */
  checkBorrowed({ textures, cells }: BorrowedResources): Promise<void> {
    return this.#context.submit('check', (encoder) => {
      const pass = encoder.beginComputePass({ label: 'clipspace check' });
      for (const texture of textures) pass.setBindGroup(0, this.#createGroup(texture));
      if (cells) pass.setBindGroup(0, this.#cachedPyramidGroup(cells));
      pass.end();
    });
  }

  #createTexture(size: number[], format: GPUTextureFormat, sampleCount: number = 1): GPUTexture {
    // WebGPU allows a multisampled texture only if it can be rendered to.
    const usage = TEXTURE_BINDING | (sampleCount > 1 ? RENDER_ATTACHMENT : TEXTURE_COPY_DST);
    const label = 'clipspace occluder';
    const texture = this.#context.device.createTexture({ label, size, format, sampleCount, usage });
    this.#context.disown(texture);
    return texture;
  }

  #uploadDepths(data: Float32Array, { width, height }: Occluder): GPUTexture {
    const texture =
      takeSpare(this.#spareTextures, (spare) => spare.width === width && spare.height === height) ??
      this.#createTexture([width, height], 'r32float');
    const bytes = viewBytes(data, 'view.occluder.data');
    const source = isResizable(bytes) ? bytes.slice() : bytes;
    this.#context.queue.writeTexture({ texture }, source, { bytesPerRow: 4 * width }, [width, height]);
    return texture;
  }

  #uploadRegion({ words, corners }: Region): GPUBuffer {
    const context = this.#context;
    // The size is a power of two, so that a lasso that grows goes on fitting.
    const neededBytes = 4 * (words.length + corners.length);
    const size = 2 ** Math.ceil(Math.log2(neededBytes));
    let buffer = takeSpare(this.#spareBuffers, (spare) => spare.size === size);
    if (!buffer) {
      buffer = context.allocate('region', size, STORAGE | COPY_DST);
      context.disown(buffer);
    }
    context.queue.writeBuffer(buffer, 0, words);
    context.queue.writeBuffer(buffer, words.byteLength, new Float32Array(corners));
    return buffer;
  }

  #cachedPlaceholders(): Placeholders {
    this.#placeholders ??= {
      texel: this.#createTexture([1, 1], 'rgba8unorm'),
      multisampledTexel: this.#createTexture([1, 1], 'rgba8unorm', 4),
      square: this.#uploadRegion(boxRegion([0, 0, 1, 1])),
    };
    return this.#placeholders;
  }

  #cachedGroup(depths: GPUTexture): GPUBindGroup {
    if (!this.#groups.has(depths)) this.#groups.set(depths, this.#createGroup(depths));
    return this.#groups.get(depths)!;
  }

  #cachedPyramidGroup(cells: GPUBuffer): GPUBindGroup {
    if (!this.#pyramidGroups.has(cells)) {
      const { resources } = narrowShader.entries.narrowEachInstance;
      const entries = [{ binding: resources[0].binding, resource: { buffer: cells } }];
      const layout = this.#pipelines.layout(resources);
      this.#pyramidGroups.set(
        cells,
        this.#context.device.createBindGroup({ label: 'clipspace pyramid', layout, entries }),
      );
    }
    return this.#pyramidGroups.get(cells)!;
  }

  #createGroup(depths: GPUTexture, lasso?: GPUBuffer): GPUBindGroup {
    const { texel, multisampledTexel, square } = this.#cachedPlaceholders();
    // Every kernel that reads any of resources.wgsl has all of it in its layout, so any of them will do here.
    const { resources } = shader.entries.filterEach;
    const label = 'clipspace view resources';

    // There is a binding for each kind of texture. The depths take one, and a placeholder the other.
    const isMultisampled = depths.sampleCount > 1;
    const plain = isMultisampled ? texel : depths;
    const multisampled = isMultisampled ? depths : multisampledTexel;
    const entries = resources.map(({ binding, texture }) => {
      if (!texture) return { binding, resource: { buffer: lasso ?? square } };
      return { binding, resource: createDepthView(texture.multisampled ? multisampled : plain, label) };
    });
    const layout = this.#pipelines.layout(resources);
    return this.#context.device.createBindGroup({ label, layout, entries });
  }
}
