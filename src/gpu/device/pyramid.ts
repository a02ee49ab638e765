// A depth pyramid on the device. One buffer holds all its levels, and grows when the image does.
import { ClipspaceError, fail, refuse } from '../../math/error.ts';
import { isDepthPyramid } from '../../viewing/instance-tests.ts';
import { isTexture, type OccluderField } from '../../viewing/occluder.ts';
import type { DepthPyramid, View } from '../../viewing/view.ts';
import { NEEDS_INSTANCE_TESTS, type ViewNeeds } from '../plan/needs.ts';
import { CELL_BYTES, planPyramid, PYRAMID_KERNELS, type PyramidLevel } from '../plan/pyramid.ts';
import type { Kernel } from '../plan/shader.ts';
import { ALIGNMENT, COPY_DST, STORAGE, UNIFORM } from '../plan/usage.ts';
import { checkEncoder, type EncoderOrPass, isPass } from './encoder.ts';
import { PackedView } from './packed-view.ts';
import type { Services } from './services.ts';
import type { PyramidContents } from './view-resources.ts';
import { bindSlot } from './view-slots.ts';

/** An image of 65,536 texels each way has fewer levels than this. */
const MAX_LEVELS = 16;

/** A level's dispatch, ready to record. */
interface LevelDispatch {
  pipeline: GPUComputePipeline;
  group: GPUBindGroup;
  workgroups: PyramidLevel['workgroups'];
}

export class Pyramid implements DepthPyramid {
  readonly #services: Services;
  /** It is not the engine's, which may hold the view of the run that the pyramid is built for. */
  readonly #packedView = new PackedView();
  /** This has the number of each level, for its dispatch to read. */
  readonly #levelNumbers: GPUBuffer;
  /** It holds on to its own pipelines, since the device's cache may forget them. */
  readonly #pipelines: Map<Kernel, GPUComputePipeline>;
  /**
   * The last of these holds the cells. It has outgrown the others, which commands that the caller holds may still use.
   * Their sizes are powers of two, so together they are smaller than the last.
   */
  readonly #buffers: GPUBuffer[] = [];
  /** The dispatches are those for an image of this size. */
  #bound = { width: 0, height: 0, dispatches: [] as LevelDispatch[] };
  #contents?: PyramidContents;
  #isDestroyed = false;

  constructor(services: Services) {
    this.#services = services;
    this.#pipelines = new Map(PYRAMID_KERNELS.map((kernel) => [kernel, services.pipelines.getNow(kernel)]));
    const numbers = new Uint32Array((ALIGNMENT / 4) * MAX_LEVELS);
    for (let level = 0; level < MAX_LEVELS; level++) numbers[(ALIGNMENT / 4) * level] = level;
    this.#levelNumbers = services.context.allocate('pyramid levels', numbers.byteLength, UNIFORM | COPY_DST);
    services.context.upload(this.#levelNumbers, new Uint8Array(numbers.buffer));
  }

  /** Gives what a job on `device` reads of the pyramid that a view names, if it names one and the job has a use for it. */
  static readFrom(view: View, needs: ViewNeeds, device: GPUDevice): PyramidContents | undefined {
    if (!(needs.flags & NEEDS_INSTANCE_TESTS)) return undefined;
    const pyramid = view?.instanceOccluder;
    if (pyramid === undefined) return undefined;
    if (!(pyramid instanceof Pyramid)) {
      const advice = isDepthPyramid(pyramid) ? '' : ' Only job.run and engine.transform take an image.';
      fail('invalid-argument', `view.instanceOccluder is not a pyramid from prepareDepthPyramid.${advice}`);
    }
    pyramid.#check();
    if (pyramid.#services.context.device !== device) {
      fail(
        'invalid-argument',
        "view.instanceOccluder is another device's. Prepare a pyramid with this engine.",
      );
    }
    const problem = 'view.instanceOccluder has never been encoded. Call its encode before the job.';
    return pyramid.#contents ?? fail('invalid-argument', problem);
  }

  encode(encoder: EncoderOrPass, view: View): void {
    this.#check();
    if (view?.occluder === undefined) {
      refuse('view.occluder', undefined, 'the depth image to build a pyramid of');
    }
    this.encodeImage(encoder, view, 'occluder');
  }

  /** Records the work of building from the image in one of a view's fields, and returns what a job will read. */
  encodeImage(encoder: EncoderOrPass, view: View, field: OccluderField): PyramidContents {
    const { resources, views } = this.#services;
    const packedView = this.#packedView;

    // Every argument is checked before anything is uploaded or changed.
    const image = packedView.packForPyramid(view, field);
    checkEncoder(encoder);
    if (!image) {
      this.#contents = {};
      return this.#contents;
    }
    resources.check({ occluder: image }, field);
    const dispatches = this.#bind(image.width, image.height);

    const bound = resources.bind({ occluder: image });
    const slot = views.lend(packedView, encoder);
    views.whenSubmitted(slot.lease!, bound.release);
    const pass = isPass(encoder) ? encoder : encoder.beginComputePass({ label: 'clipspace pyramid' });
    bindSlot(pass, slot);
    pass.setBindGroup(2, bound.group);
    for (const { pipeline, group, workgroups } of dispatches) {
      pass.setPipeline(pipeline);
      pass.setBindGroup(1, group);
      pass.dispatchWorkgroups(...workgroups);
    }
    if (pass !== encoder) pass.end();

    // The pyramid must not keep the caller's array alive.
    const { data, ...description } = image;
    const source = isTexture(data) ? data : undefined;
    this.#contents = { image: description, source, cells: this.#buffers.at(-1) };
    return this.#contents;
  }

  destroy(): void {
    this.#isDestroyed = true;
    this.#contents = undefined;
    const { context } = this.#services;
    context.release(this.#levelNumbers);
    for (const buffer of this.#buffers) context.release(buffer);
  }

  #check(): void {
    if (this.#isDestroyed) {
      throw new ClipspaceError('destroyed', 'The depth pyramid has been destroyed. Prepare a new one.');
    }
    this.#services.context.check();
  }

  /** Gives the dispatches for an image of this size, which are kept until the size changes. */
  #bind(width: number, height: number): LevelDispatch[] {
    if (width === this.#bound.width && height === this.#bound.height) return this.#bound.dispatches;
    const { context, pipelines } = this.#services;
    const levels = planPyramid(width, height);
    const cells = this.#reserve(CELL_BYTES * levels.reduce((sum, level) => sum + level.cells, 0));

    const dispatches = levels.map(({ kernel, workgroups }, level) => {
      const resources: Record<string, GPUBufferBinding> = {
        reduction: { buffer: this.#levelNumbers, offset: ALIGNMENT * level, size: ALIGNMENT },
        pyramid: { buffer: cells },
      };
      const { bindings } = kernel.shader.entries[kernel.entry];
      const group = context.device.createBindGroup({
        label: `clipspace ${kernel.entry}`,
        layout: pipelines.bufferLayout(bindings),
        entries: bindings.map(({ name, binding }) => ({ binding, resource: resources[name] })),
      });
      return { pipeline: this.#pipelines.get(kernel)!, group, workgroups };
    });
    this.#bound = { width, height, dispatches };
    return dispatches;
  }

  /** Gives a buffer of at least this many bytes. */
  #reserve(bytes: number): GPUBuffer {
    const largest = this.#buffers.at(-1);
    if (largest && largest.size >= bytes) return largest;
    const { context } = this.#services;
    const limit = context.device.limits.maxStorageBufferBindingSize;
    if (bytes > limit) {
      fail(
        'limit-exceeded',
        `The depth pyramid needs ${bytes} bytes, and the device's maxStorageBufferBindingSize is ${limit}. Raise it in requiredLimits.`,
      );
    }
    // The size is a power of two, so that a window that grows goes on fitting.
    const size = Math.min(2 ** Math.ceil(Math.log2(bytes)), limit);
    const buffer = context.allocate('pyramid', size, STORAGE);
    this.#buffers.push(buffer);
    return buffer;
  }
}
