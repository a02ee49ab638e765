// Packs the view of `job.run` or `engine.transform`. Unlike `job.encode`, they take an `instanceOccluder` that is an
// image, and build a pyramid of their own from it.
import { hasInstanceImage } from '../../viewing/instance-tests.ts';
import type { View } from '../../viewing/view.ts';
import { NEEDS_INSTANCE_TESTS, type ViewNeeds } from '../plan/needs.ts';
import type { PackedView } from './packed-view.ts';
import { Pyramid } from './pyramid.ts';
import type { Services } from './services.ts';

/** Calls `record` at once, with an encoder whose commands will run before the job's. */
type WithEncoder = (record: (encoder: GPUCommandEncoder) => void) => void;

export class RunPacker {
  readonly #services: Services;
  /** This is created for the first image. */
  #pyramid?: Pyramid;

  constructor(services: Services) {
    this.#services = services;
  }

  /** Calls `withEncoder` only if there is a pyramid to build. */
  pack(packedView: PackedView, view: View, needs: ViewNeeds, withEncoder: WithEncoder): void {
    const readsImage = needs.flags & NEEDS_INSTANCE_TESTS && hasInstanceImage(view);
    if (!readsImage) {
      packedView.pack(view, needs, Pyramid.readFrom(view, needs, this.#services.context.device));
      return;
    }
    // Packing the rest of the view checks it, before the image is uploaded.
    packedView.pack(view, needs);
    withEncoder((encoder) => {
      this.#pyramid ??= new Pyramid(this.#services);
      packedView.packInstanceTests(view, this.#pyramid.encodeImage(encoder, view, 'instanceOccluder'));
    });
  }

  destroy(): void {
    this.#pyramid?.destroy();
  }
}
