// A submesh's jobs, on the CPU and the GPU. Each is prepared when it is first asked for, and no call waits for it.
import type { Geometry } from '../../geometry/geometry.ts';
import type { JobUpdate } from '../../geometry/update.ts';
import { backgroundTimeout } from '../../spatial/background.ts';
import { readVersion, type ThreeAttribute } from '../attributes.ts';

/** What a CPU job and a GPU job have in common. */
interface UpdatableJob {
  update(arrays: JobUpdate): void;
  destroy(): void;
}

/** How to prepare a job. */
interface JobRecipe<J> {
  /** This tells apart the jobs that one geometry has for different uses. */
  purpose: string;
  prepare(): Promise<J>;
  /** Whether even the first step of `prepare` is too slow for the call, and must wait for a task of its own. */
  isSlow: boolean;
}

interface CachedJob {
  /** This is undefined until the job is ready, and for good if it cannot be made. */
  job?: UpdatableJob;
  /** The version of the positions that the job holds. */
  version?: number;
}

/** Gives a job the pose of a geometry, if it has one. Objects in different poses share a job in this way. */
export function updatePose(job: UpdatableJob, { morph, skin }: Geometry): void {
  if (morph || skin) job.update({ morph: morph?.weights as number[], skin: skin?.matrices as Float32Array });
}

/** Names all that may differ between two draws of a submesh and that an update cannot change. */
function jobKey(purpose: string, { cullMode, morph, skin }: Geometry): string {
  const jointMatrices = skin?.matrices as Float32Array | undefined;
  return `${purpose} ${cullMode} ${Boolean(morph)} ${jointMatrices?.length}`;
}

export class JobCache {
  readonly #positions: ThreeAttribute;
  readonly #entries = new Map<string, CachedJob>();
  #isDestroyed = false;

  constructor(positions: ThreeAttribute) {
    this.#positions = positions;
  }

  /** Returns the job for a geometry, with its positions up to date, or undefined if it is not ready. */
  get<J extends UpdatableJob>(geometry: Geometry, recipe: JobRecipe<J>): J | undefined {
    if (this.#isDestroyed) return undefined;

    const key = jobKey(recipe.purpose, geometry);
    const entry = this.#entries.get(key);
    if (!entry) {
      this.#add(key, recipe);
      return undefined;
    }

    const version = readVersion(this.#positions);
    if (entry.job && entry.version !== version) {
      entry.job.update({ positions: geometry.positions.data as ArrayBufferView });
      entry.version = version;
    }
    return entry.job as J | undefined;
  }

  #add(key: string, { prepare, isSlow }: JobRecipe<UpdatableJob>): void {
    const entry: CachedJob = {};
    this.#entries.set(key, entry);
    if (isSlow) backgroundTimeout(() => this.#prepare(entry, prepare), 0);
    else void this.#prepare(entry, prepare);
  }

  async #prepare(entry: CachedJob, prepare: () => Promise<UpdatableJob>): Promise<void> {
    if (this.#isDestroyed) return;
    entry.version = readVersion(this.#positions);
    // If the fault is the geometry's, `transformCpu` meets it too, and the object is listed as skipped.
    entry.job = await prepare().catch(() => undefined);
    if (this.#isDestroyed) entry.job?.destroy();
  }

  /** Destroys the jobs that are ready. One that is being prepared is destroyed when it arrives. */
  destroy(): void {
    for (const { job } of this.#entries.values()) job?.destroy();
    this.#entries.clear();
    this.#isDestroyed = true;
  }
}
