// Union-find, for grouping the corners or the edges of a model.

/** It holds the numbers below a count, each at first in a set of its own. A set is named by its lowest member. */
export class DisjointSets {
  readonly #parents: Uint32Array;

  constructor(count: number) {
    this.#parents = new Uint32Array(count).map((_, member) => member);
  }

  find(member: number): number {
    const parents = this.#parents;
    while (parents[member] !== member) {
      // Pointing at the grandparent halves the path for the next search.
      parents[member] = parents[parents[member]];
      member = parents[member];
    }
    return member;
  }

  join(a: number, b: number): void {
    const rootA = this.find(a);
    const rootB = this.find(b);
    this.#parents[Math.max(rootA, rootB)] = Math.min(rootA, rootB);
  }
}
