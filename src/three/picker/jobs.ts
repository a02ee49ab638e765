// A submesh's jobs. Each is prepared when it is first asked for, and no answer waits for it.
import { backgroundTimeout } from '../../spatial/background.ts';
import type { Geometry } from '../../geometry/geometry.ts';
import type { JobUpdate } from '../../geometry/update.ts';
import { type ThreeAttribute, readVersion } from '../attributes.ts';

interface AnyJob {
  update(arrays: JobUpdate): void;
  destroy(): void;
}

interface CachedJob {
  job?: AnyJob;
  /** Of the positions that it holds. */
  version?: number;
}

export class JobCache {
  readonly #positions: ThreeAttribute;
  /** Undefined once they have been destroyed. */
  #slots?: Map<string, CachedJob> = new Map();

  constructor(positions: ThreeAttribute) {
    this.#positions = positions;
  }

  /**
   * The job for a purpose and a geometry, with its positions up to date; or undefined until it is ready, and for good if it
   * cannot be made. With `isSlow`, even its first step waits for a task of its own.
   */
  get<J extends AnyJob>(
    purpose: string,
    geometry: Geometry,
    prepare: () => Promise<J>,
    isSlow: boolean,
  ): J | undefined {
    const { cullMode, morph, skin, positions } = geometry;
    const key = `${purpose} ${cullMode} ${!!morph} ${(skin?.matrices as Float32Array)?.length}`;
    const slot = this.#slots?.get(key);
    if (!slot) {
      const fresh = {};
      this.#slots?.set(key, fresh);
      if (isSlow) backgroundTimeout(() => this.#fill(fresh, prepare), 0);
      else void this.#fill(fresh, prepare);
    } else if (slot.job && slot.version !== readVersion(this.#positions)) {
      slot.job.update({ positions: positions.data as ArrayBufferView });
      slot.version = readVersion(this.#positions);
    }
    return slot?.job as J | undefined;
  }

  async #fill(slot: CachedJob, prepare: () => Promise<AnyJob>): Promise<void> {
    if (!this.#slots) return;
    slot.version = readVersion(this.#positions);
    // If the fault is the geometry's, `transformCpu` meets it too, and the object is listed as skipped.
    slot.job = await prepare().catch(() => undefined);
    if (!this.#slots) slot.job?.destroy();
  }

  destroy(): void {
    for (const { job } of this.#slots?.values() ?? []) job?.destroy();
    this.#slots = undefined;
  }
}
