// A submesh's jobs, on the CPU and the GPU. Each is prepared when it is first asked for, and no call waits for it.
import type { Geometry } from '../../geometry/geometry.ts';
import type { JobUpdate } from '../../geometry/update.ts';
import { backgroundTimeout } from '../../spatial/background.ts';
import { readVersion, type ThreeAttribute } from '../attributes.ts';
import { isLimit, isRefusedByCpu } from './faults.ts';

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
  /** This is undefined until the job is ready, and for good if it has met a limit. */
  job?: UpdatableJob;
  /** The version of the positions that the job holds. */
  version?: number;
  /** Why the job could not be prepared. No call was waiting, so the next one that asks for the job is told. */
  failure?: { error: unknown };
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

  get isDestroyed(): boolean {
    return this.#isDestroyed;
  }

  /**
   * Returns the job for a geometry, with its positions up to date, or undefined if it is not ready. If preparing it
   * failed, this throws the error once, and the next call tries again.
   */
  get<J extends UpdatableJob>(geometry: Geometry, recipe: JobRecipe<J>): J | undefined {
    if (this.#isDestroyed) return undefined;

    const key = jobKey(recipe.purpose, geometry);
    const entry = this.#entries.get(key);
    if (!entry) {
      this.#add(key, geometry, recipe);
      return undefined;
    }
    if (entry.failure) {
      this.#entries.delete(key);
      throw entry.failure.error;
    }

    const version = readVersion(this.#positions);
    if (entry.job && entry.version !== version) {
      entry.job.update({ positions: geometry.positions.data as ArrayBufferView });
      entry.version = version;
    }
    return entry.job as J | undefined;
  }

  #add(key: string, geometry: Geometry, recipe: JobRecipe<UpdatableJob>): void {
    this.#entries.set(key, {});
    if (recipe.isSlow) backgroundTimeout(() => this.#prepare(key, geometry, recipe), 0);
    else void this.#prepare(key, geometry, recipe);
  }

  async #prepare(key: string, geometry: Geometry, { prepare }: JobRecipe<UpdatableJob>): Promise<void> {
    if (this.#isDestroyed) return;
    const entry = this.#entries.get(key)!;
    entry.version = readVersion(this.#positions);
    try {
      entry.job = await prepare();
      if (this.#isDestroyed) entry.job.destroy();
    } catch (error) {
      if (isLimit(error)) return;
      // A fault of the geometry's was met by the call that asked, too. It may pass, as a bad pose does.
      if (isRefusedByCpu(geometry)) this.#entries.delete(key);
      else entry.failure = { error };
    }
  }

  /** Destroys the jobs that are ready. One that is being prepared is destroyed when it arrives. */
  destroy(): void {
    for (const { job } of this.#entries.values()) job?.destroy();
    this.#entries.clear();
    this.#isDestroyed = true;
  }
}
