// Cancels the stretches of a lasso that it covers an even number of times. By the even-odd rule they bound nothing, so
// nothing can touch the region there.
//
// Only edges on one line can cancel. Along a line, the cover changes between even and odd at each end of an edge, so
// the sorted ends, taken two at a time, are the stretches that remain. Each corner still joins an even number of
// edges, which the grid relies on.

/** The lines that a polygon's edges lie on. A line has the number of its first edge. */
interface Lines {
  /** This holds the line of each edge. */
  lineOfEdge: Uint32Array;
  /** These are the lines on which two edges may overlap. On the others, none do. */
  retraced: Set<number>;
}

/** Orders two corners by x and then by y, which puts those of one line in their order along it. */
function compareCorners(corners: Float64Array, a: number, b: number): number {
  return corners[2 * a] - corners[2 * b] || corners[2 * a + 1] - corners[2 * b + 1];
}

/**
 * Writes the key of an edge's line: a direction from -1 to 1, and an offset from the origin. An edge and its reverse
 * get the same key. So do all the edges of a line that is level or upright, or whose coordinates multiply exactly, as a
 * mouse's do. Different lines share a key only if they are within f64's rounding of one another.
 */
function writeLineKey(corners: Float64Array, edge: number, keys: Float64Array): void {
  const runsForwards = compareCorners(corners, edge, edge + 1) < 0;
  const start = 2 * (runsForwards ? edge : edge + 1);
  const end = 2 * (runsForwards ? edge + 1 : edge);
  const dx = corners[end] - corners[start];
  const dy = corners[end + 1] - corners[start + 1];
  const length = dx + Math.abs(dy);

  // The end that is nearer the origin gives the offset with more digits.
  const startDistance = Math.abs(corners[start]) + Math.abs(corners[start + 1]);
  const endDistance = Math.abs(corners[end]) + Math.abs(corners[end + 1]);
  const nearer = startDistance <= endDistance ? start : end;
  const x = corners[nearer];
  const y = corners[nearer + 1];
  let offset = (y * dx - x * dy) / length;
  if (dy === 0) offset = y;
  if (dx === 0) offset = -x;

  // Adding 0 turns -0 into 0, so that equal keys have equal bits.
  keys[2 * edge] = dy / length + 0;
  keys[2 * edge + 1] = offset + 0;
}

/** Mixes the four words of an edge's key. */
function hashKey(keyWords: Int32Array, edge: number): number {
  let hash = 0;
  for (let i = 4 * edge; i < 4 * edge + 4; i++) {
    hash = Math.imul(hash ^ keyWords[i], 0x9e3779b1);
    hash ^= hash >>> 15;
  }
  return hash;
}

/** Groups the edges by their lines. This runs for every lasso, so its hash table is a typed array and not a `Map`. */
function findLines(corners: Float64Array): Lines {
  const edgeCount = corners.length / 2 - 1;
  const keys = new Float64Array(2 * edgeCount);
  const keyWords = new Int32Array(keys.buffer);
  const slots = new Int32Array(2 ** Math.ceil(Math.log2(2 * edgeCount))).fill(-1);
  const slotMask = slots.length - 1;

  const findLine = (edge: number): number => {
    writeLineKey(corners, edge, keys);
    for (let slot = hashKey(keyWords, edge) & slotMask; ; slot = (slot + 1) & slotMask) {
      if (slots[slot] < 0) slots[slot] = edge;
      const line = slots[slot];
      if (keys[2 * line] === keys[2 * edge] && keys[2 * line + 1] === keys[2 * edge + 1]) return line;
    }
  };

  // Each line keeps the span of its edges so far, along the axis that it runs closer to.
  const lows = new Float64Array(edgeCount).fill(Infinity);
  const highs = new Float64Array(edgeCount).fill(-Infinity);
  const lineOfEdge = new Uint32Array(edgeCount);
  const retraced = new Set<number>();
  for (let edge = 0; edge < edgeCount; edge++) {
    const line = findLine(edge);
    const axis = Math.abs(keys[2 * line]) > 0.5 ? 1 : 0;
    const low = Math.min(corners[2 * edge + axis], corners[2 * edge + 2 + axis]);
    const high = Math.max(corners[2 * edge + axis], corners[2 * edge + 2 + axis]);
    if (low < highs[line] && high > lows[line]) retraced.add(line);
    lows[line] = Math.min(lows[line], low);
    highs[line] = Math.max(highs[line], high);
    lineOfEdge[edge] = line;
  }
  return { lineOfEdge, retraced };
}

/** Sorts the ends of one line's edges, and drops every two that are in the same place. */
function cancelEnds(corners: Float64Array, ends: number[]): number[] {
  const kept: number[] = [];
  for (const end of ends.sort((a, b) => compareCorners(corners, a, b))) {
    const isRepeat = kept.length > 0 && compareCorners(corners, kept[kept.length - 1], end) === 0;
    if (isRepeat) kept.pop();
    else kept.push(end);
  }
  return kept;
}

/**
 * Returns the stretches that a polygon covers an odd number of times, as the x and y of both ends of each; or undefined
 * if it covers none twice. `corners` ends with the first corner again, and no corner repeats the one before.
 */
export function cancelRetracedEdges(corners: Float64Array): Float64Array | undefined {
  const { lineOfEdge, retraced } = findLines(corners);
  if (retraced.size === 0) return undefined;

  const kept: number[] = [];
  const endsByLine = new Map<number, number[]>();
  for (const line of retraced) endsByLine.set(line, []);
  for (let edge = 0; edge < lineOfEdge.length; edge++) {
    const ends = endsByLine.get(lineOfEdge[edge]) ?? kept;
    ends.push(edge, edge + 1);
  }
  for (const ends of endsByLine.values()) {
    for (const end of cancelEnds(corners, ends)) kept.push(end);
  }

  const stretches = new Float64Array(2 * kept.length);
  for (let i = 0; i < kept.length; i++) {
    stretches[2 * i] = corners[2 * kept[i]];
    stretches[2 * i + 1] = corners[2 * kept[i] + 1];
  }
  return stretches;
}
