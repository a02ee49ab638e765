// Keeps what has been compiled on a device, so that the draws of one pipeline share it.

/** A cache keeps this many entries for each device, and drops the one that has gone unused for the longest. */
const MAX_ENTRIES = 256;

/** It holds promises, so that callers who ask at the same time share the work too. */
export class DeviceCache<T> {
  /** Each map is in order of use, with the latest last. */
  readonly #entriesByDevice = new WeakMap<GPUDevice, Map<string, Promise<T>>>();

  /** Finds the entry for a key, or starts `create`. The key must name all that the result depends on. */
  findOrCreate(device: GPUDevice, key: string, create: () => Promise<T>): Promise<T> {
    const entries = this.#entriesByDevice.get(device) ?? new Map<string, Promise<T>>();
    this.#entriesByDevice.set(device, entries);

    let entry = entries.get(key);
    if (!entry) {
      entry = create();
      // A failure is not kept, since its cause may pass.
      entry.catch(() => {
        if (entries.get(key) === entry) entries.delete(key);
      });
    }

    entries.delete(key);
    entries.set(key, entry);
    if (entries.size > MAX_ENTRIES) {
      const [oldestKey] = entries.keys();
      entries.delete(oldestKey);
    }
    return entry;
  }
}
