// Keeps what is computed from three.js's objects for as long as they do not change.
import type { BufferGeometry, InstancedMesh } from 'three';

/** Holds one value, and the inputs that it was computed from. */
export class Memo<T> {
  #inputs?: unknown[];
  #value?: T;

  /** Returns the value, which is computed again if any of the inputs differs from last time's. */
  get(inputs: unknown[], compute: () => T): T {
    if (!this.#inputs || !areSame(inputs, this.#inputs)) {
      this.#value = compute();
      this.#inputs = inputs;
    }
    return this.#value as T;
  }
}

function areSame(a: unknown[], b: unknown[]): boolean {
  if (a.length !== b.length) return false;
  for (let i = 0; i < a.length; i++) {
    if (a[i] !== b[i]) return false;
  }
  return true;
}

/** How many times an object has been disposed of. Each time, three.js uploads its arrays again, changed or not. */
export interface Disposals {
  count: number;
}

const disposalsByObject = /* @__PURE__ */ new WeakMap<object, Disposals>();

function countDisposal({ target }: { target: object }): void {
  disposalsByObject.get(target)!.count++;
}

/** Returns a live count of an object's disposals. It adds one listener at most, which keeps nothing alive. */
export function watchDisposals(object: BufferGeometry | InstancedMesh): Disposals {
  let disposals = disposalsByObject.get(object);
  if (!disposals) {
    disposals = { count: 0 };
    disposalsByObject.set(object, disposals);
    // A frozen object can take no listener.
    if (!Object.isFrozen(object)) (object as BufferGeometry).addEventListener('dispose', countDisposal);
  }
  return disposals;
}
