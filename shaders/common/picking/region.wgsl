// Tests whether a point of DC is in the view's region. src/viewing/grid.ts explains the region's grid, and its words.
// #include "../view/view.wgsl"
// #include "../view/resources.wgsl"
// #include "../../stages/ray.wgsl"

// The flags of a cell's word.
const ODD = 1u; // The edges to its right leave it inside.
const CROSSED = 2u; // It has edges of its own, which are its entries.

// The flags of an entry, which say which ends of its edge are to the right of the cell.
const STARTS_RIGHT = 1u;
const ENDS_RIGHT = 2u;

// Above its two flags, a cell's word has the place of its first entry, and an entry has the corner that it starts at.
fn withoutFlags(word: u32) -> u32 {
  return word / 4u;
}

// Takes two coordinates that are measured in cells. The `min` is for one that is not a number.
fn clampToCells(grid: Grid, coordinates: vec2f) -> vec2u {
  let clamped = clamp(coordinates, vec2f(), vec2f(f32(grid.size)));
  return min(vec2u(vec2i(clamped)), vec2u(grid.size - 1u));
}

// The column and the row of the cell that is closest to a point.
fn cellAt(grid: Grid, p: vec2f) -> vec2u {
  return clampToCells(grid, (p - grid.box.xy) * grid.density);
}

// Whether an extent reaches the region's box.
fn reachesBox(grid: Grid, low: vec2f, high: vec2f) -> bool {
  return all(high >= grid.box.xy) & all(low <= grid.box.zw);
}

// The word of a point's cell, or 0 for a point beyond the box.
fn cellWord(grid: Grid, p: vec2f) -> u32 {
  let cell = cellAt(grid, p);
  return select(0u, region[cell.y * grid.size + cell.x], reachesBox(grid, p, p));
}

// A run of entries in `region`.
struct Entries {
  first: u32,
  end: u32,
}

// The entries of the cells from `first` to `last` in a row.
fn rowEntries(row: u32, first: u32, last: u32) -> Entries {
  let rowStart = row * view.grid.size;
  return Entries(withoutFlags(region[rowStart + first]), withoutFlags(region[rowStart + last + 1u]));
}

// The x and y of the start of an entry's edge, and then of its end.
fn edgeEnds(entry: u32) -> vec4f {
  let at = view.grid.firstCorner + 2u * withoutFlags(entry);
  let ends = bitcast<vec4f>(vec4u(region[at], region[at + 1u], region[at + 2u], region[at + 3u]));
  // All regions that are boxes share the corners of a unit square, so that they need no upload.
  let endsOnBox = select(view.grid.box.xyxy, view.grid.box.zwzw, ends > vec4f());
  return select(ends, endsOnBox, view.grid.isBox == 1u);
}

// A point is inside when the ray from it along +x crosses an odd number of edges.
fn isInRegion(p: vec2f) -> bool {
  let word = cellWord(view.grid, p);
  let cell = cellAt(view.grid, p);
  let entries = rowEntries(cell.y, cell.x, cell.x);
  let end = select(0u, entries.end, (word & CROSSED) != 0u);
  var isOdd = (word & ODD) != 0u;
  for (var i = entries.first; i < end; i++) {
    let entry = region[i];
    let ends = edgeEnds(entry) - p.xyxy;
    // An end to the right of the cell joins a chain of edges there, whose count changes as the ray passes that end.
    let endsAreRight = (vec2u(entry) & vec2u(STARTS_RIGHT, ENDS_RIGHT)) != vec2u();
    let flips = (ends.yw > vec2f()) & endsAreRight;
    // On bools, != is an exclusive or.
    isOdd = isOdd != crossesRay(ends.xy, ends.zw);
    isOdd = isOdd != (flips.x != flips.y);
  }
  return isOdd;
}
