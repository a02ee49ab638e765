import { checkNumbers, checkObject } from './check.ts';
import { fail, refuse } from './error.ts';
import { asMat4, identity, multiplyInto } from './matrix.ts';
import type { Mat4Like } from './types.ts';

/** A local coordinate system. One node may stand under several parents. */
export interface HierarchyNode {
  /** From this system to its parent's; by default the identity. */
  matrix?: Mat4Like;
  children?: readonly HierarchyNode[];
  /** A group places its children and is not an instance itself. */
  group?: boolean;
}

const MAX_NODES = 4194304;

/** Visits the nodes, parents first. It keeps its own stack, so that depth is no limit. */
function walk(root: HierarchyNode, visit: (node: HierarchyNode, depth: number) => void): void {
  const path: HierarchyNode[] = [];
  const nextChild: number[] = [];
  const enter = (node: HierarchyNode): void => {
    const { children = [] } = checkObject(node, 'A node');
    if (!Array.isArray(children)) refuse('children', children, 'an array of nodes');
    // A cycle makes the path repeat, so sooner or later a node meets itself halfway up.
    if (path[path.length >> 1] === node)
      fail('invalid-argument', 'A node is its own ancestor. Remove the cycle.');
    visit(node, path.length);
    path.push(node);
    nextChild.push(0);
  };
  for (enter(root); path.length > 0;) {
    const top = path.length - 1;
    const { children = [] } = path[top];
    if (nextChild[top] < children.length) enter(children[nextChild[top]++]);
    else path.length = nextChild.length = top;
  }
}

/**
 * The local-to-root matrix of every node but the groups, depth first with parents before children:
 * 16 numbers each, ready to be a geometry's `instances`. It takes up to 4,194,304 nodes, nested to any depth.
 */
export function flattenHierarchy(roots: HierarchyNode | readonly HierarchyNode[]): Float64Array {
  const root = { group: true, children: [roots].flat() };
  let nodes = 0;
  let count = 0;
  walk(root, ({ group }) => {
    if (!group) count++;
    if (nodes++ > MAX_NODES)
      fail('limit-exceeded', `The hierarchy has over ${MAX_NODES} nodes. Flatten it in parts.`);
  });

  const instances = new Float64Array(16 * count);
  const toRoot = [identity()];
  let at = 0;
  walk(root, ({ matrix = toRoot[0], group }, depth) => {
    const placed = (toRoot[depth + 1] ??= new Float64Array(16));
    multiplyInto(placed, toRoot[depth], asMat4(matrix, 'matrix'));
    if (!group) instances.set(checkNumbers(placed, 16, 'A flattened matrix'), 16 * at++);
  });
  return instances;
}
