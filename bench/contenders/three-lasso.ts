// Selects the points inside a lasso on the CPU, with three-mesh-bvh's shapecast.
import { composite, transformCpu, type View } from 'clipspace';
import * as THREE from 'three';
import {
  CONTAINED,
  INTERSECTED,
  NOT_INTERSECTED,
  PointsBVH,
  type ShapecastIntersection,
} from 'three-mesh-bvh';
import type { Runner } from '../race.ts';
import { HEIGHT, WIDTH, xyzGeometry } from '../scene.ts';

/** The count may differ from clipspace's by this fraction, since points on the outline can fall either way. */
const COUNT_TOLERANCE = 1e-4;

/** An edge of the lasso holds the pixels of its two ends, at the four indices below. */
type LassoEdge = number[];
const X0 = 0;
const Y0 = 1;
const X1 = 2;
const Y1 = 3;

function listEdges(region: ArrayLike<number>): LassoEdge[] {
  const edges: LassoEdge[] = [];
  for (let start = 0; start < region.length; start += 2) {
    const end = (start + 2) % region.length;
    edges.push([region[start], region[start + 1], region[end], region[end + 1]]);
  }
  return edges;
}

/** A pixel is inside if a ray from it to the right crosses an odd number of edges. */
function isInside({ x, y }: THREE.Vector3, edges: LassoEdge[]): boolean {
  let isOdd = false;
  for (const edge of edges) {
    const startsBelow = edge[Y0] > y;
    const endsBelow = edge[Y1] > y;
    if (startsBelow === endsBelow) continue;
    const crossingX = edge[X0] + ((edge[X1] - edge[X0]) * (y - edge[Y0])) / (edge[Y1] - edge[Y0]);
    if (x < crossingX) isOdd = !isOdd;
  }
  return isOdd;
}

/** Tests whether a ray to the right, from anywhere in a box on the screen, might cross the edge. */
function mayCross(edge: LassoEdge, box: THREE.Box3): boolean {
  return (
    Math.max(edge[Y0], edge[Y1]) >= box.min.y &&
    Math.min(edge[Y0], edge[Y1]) <= box.max.y &&
    Math.max(edge[X0], edge[X1]) >= box.min.x
  );
}

/** Moves `point` from model space to its pixel, and returns it. */
function projectToScreen(point: THREE.Vector3, modelToClip: THREE.Matrix4): THREE.Vector3 {
  point.applyMatrix4(modelToClip);
  return point.set(((point.x + 1) * WIDTH) / 2, ((1 - point.y) * HEIGHT) / 2, 0);
}

function checkCount(xyz: Float32Array, view: View, count: number): void {
  const expected = transformCpu(xyzGeometry(xyz), view, { outputs: ['selected'] }).selected.length;
  if (Math.abs(count - expected) > COUNT_TOLERANCE * expected) {
    throw new Error(`It selected ${count} points, not ${expected}.`);
  }
}

/**
 * Takes or leaves a whole box of the tree where no edge of the lasso comes near it. Each box passes on to its
 * children only the edges that matter to it.
 */
export function lassoInTree(xyz: Float32Array, view: View): Runner {
  const geometry = new THREE.BufferGeometry().setAttribute('position', new THREE.BufferAttribute(xyz, 3));
  const tree = new PointsBVH(geometry);
  const treeOrder = tree.geometry.index!.array;
  const modelToClip = new THREE.Matrix4().fromArray(composite(view));
  const allEdges = listEdges(view.region!);
  const edgesByDepth = [allEdges, allEdges];
  const point = new THREE.Vector3();
  const screenBox = new THREE.Box3();
  const selected = new Uint32Array(xyz.length / 3);
  let count = 0;

  function intersectsBounds(
    { min, max }: THREE.Box3,
    _isLeaf: boolean,
    _score: number | undefined,
    depth: number,
  ): ShapecastIntersection {
    screenBox.makeEmpty();
    // Each of the three bits of a corner's number chooses a side along one axis.
    for (let corner = 0; corner < 8; corner++) {
      point.set(corner & 1 ? max.x : min.x, corner & 2 ? max.y : min.y, corner & 4 ? max.z : min.z);
      screenBox.expandByPoint(projectToScreen(point, modelToClip));
    }
    const edges = edgesByDepth[depth].filter((edge) => mayCross(edge, screenBox));
    edgesByDepth[depth + 1] = edges;
    const isNearOutline = edges.some((edge) => Math.min(edge[X0], edge[X1]) <= screenBox.max.x);
    if (isNearOutline) return INTERSECTED;
    return isInside(screenBox.min, edges) ? CONTAINED : NOT_INTERSECTED;
  }

  function intersectsRange(first: number, length: number, isContained: boolean, depth: number): boolean {
    for (let i = first; i < first + length; i++) {
      const vertex = treeOrder[i];
      if (!isContained) {
        const pixel = projectToScreen(point.fromArray(xyz, 3 * vertex), modelToClip);
        if (!isInside(pixel, edgesByDepth[depth + 1])) continue;
      }
      selected[count++] = vertex;
    }
    // Returning true would end the search.
    return false;
  }

  return {
    run(repeats) {
      for (let i = 0; i < repeats; i++) {
        count = 0;
        tree.shapecast({ intersectsBounds, intersectsRange });
      }
    },
    check: () => checkCount(xyz, view, count),
  };
}

/** Builds the tree afresh for each timing. */
export function buildAndLasso(xyz: Float32Array, view: View): Runner {
  let lasso: Runner;
  return {
    run(repeats) {
      lasso = lassoInTree(xyz, view);
      return lasso.run(repeats);
    },
    check: () => lasso.check(),
  };
}
