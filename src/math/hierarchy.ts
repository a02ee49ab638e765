// Flattens a tree of local coordinate systems to a list of matrices.
import { checkNumbers, checkObject } from './check.ts';
import { fail, refuse } from './error.ts';
import { asMat4, identity, multiplyInto } from './matrix.ts';
import type { Mat4Like } from './types.ts';

/** A local coordinate system. One node may stand under several parents. */
export interface HierarchyNode {
  /** The matrix from this system to its parent's; by default the identity. */
  matrix?: Mat4Like;
  /** The systems that are placed in this one; by default none. */
  children?: readonly HierarchyNode[];
  /** If true, the node places its children and is not an instance itself. */
  group?: boolean;
}

const MAX_NODES = 4194304;

/** Visits the nodes, parents first. It keeps its own stack, so that depth is no limit. */
function walk(root: HierarchyNode, visit: (node: HierarchyNode, depth: number) => void): void {
  const path: HierarchyNode[] = [];
  // For each node of the path, this holds the index of the child to enter next.
  const nextChild: number[] = [];
  const enter = (node: HierarchyNode): void => {
    const { children = [] } = checkObject(node, 'A node');
    if (!Array.isArray(children)) refuse('children', children, 'an array of nodes');
    // A cycle makes the path repeat, so sooner or later a node meets itself halfway up.
    const halfwayUp = path[Math.floor(path.length / 2)];
    if (halfwayUp === node) fail('invalid-argument', 'A node is its own ancestor. Remove the cycle.');
    visit(node, path.length);
    path.push(node);
    nextChild.push(0);
  };

  enter(root);
  while (path.length > 0) {
    const top = path.length - 1;
    const { children = [] } = path[top];
    if (nextChild[top] < children.length) {
      const child = children[nextChild[top]];
      nextChild[top]++;
      enter(child);
    } else {
      path.pop();
      nextChild.pop();
    }
  }
}

/**
 * Counts the nodes that are not groups. `root` is the group that holds the caller's roots, and is outside the limit.
 */
function countInstances(root: HierarchyNode): number {
  let nodeCount = 0;
  let instanceCount = 0;
  walk(root, ({ group }) => {
    if (nodeCount > MAX_NODES) {
      fail('limit-exceeded', `The hierarchy has over ${MAX_NODES} nodes. Flatten it in parts.`);
    }
    nodeCount++;
    if (!group) instanceCount++;
  });
  return instanceCount;
}

/**
 * Finds the local-to-root matrix of every node of a tree but the groups.
 *
 * @param roots - The top node, or several. There may be 4,194,304 nodes in all, nested to any depth, but no cycle.
 * @returns 16 numbers for each node, depth first with parents before children, ready to be a geometry's `instances`.
 * @example
 * ```ts
 * const wheels = [-1, 1].map((x) => ({ matrix: translation([x, 0, 0]) }));
 * const instances = flattenHierarchy({ group: true, matrix: translation([0, 0, 2]), children: wheels });
 * const result = transformCpu({ ...geometry, instances }, view);
 * ```
 */
export function flattenHierarchy(roots: HierarchyNode | readonly HierarchyNode[]): Float64Array {
  const root = { group: true, children: [roots].flat() };
  const instances = new Float64Array(16 * countInstances(root));

  // The node that was last visited at depth d has its local-to-root matrix in `toRoot[d + 1]`.
  const identityMatrix = identity();
  const toRoot = [identityMatrix];
  let at = 0;
  walk(root, ({ matrix = identityMatrix, group }, depth) => {
    toRoot[depth + 1] ??= new Float64Array(16);
    const nodeToRoot = multiplyInto(toRoot[depth + 1], toRoot[depth], asMat4(matrix, 'matrix'));
    if (group) return;
    instances.set(checkNumbers(nodeToRoot, 16, 'A flattened matrix'), at);
    at += 16;
  });
  return instances;
}
