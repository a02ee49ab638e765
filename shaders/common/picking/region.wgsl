// What a region holds. src/viewing/grid.ts explains its grid.
// #include "../view/view.wgsl"
// #include "../view/resources.wgsl"
// #include "../../stages/ray.wgsl"

const ODD = 1u;
const CROSSED = 2u;
const STARTS_RIGHT = 1u;
const ENDS_RIGHT = 2u;

// From places that are measured in cells. The `min` is for one that is not a number.
fn withinGrid(grid: Grid, places: vec2f) -> vec2u {
  return min(vec2u(vec2i(clamp(places, vec2f(), vec2f(f32(grid.size))))), vec2u(grid.size - 1u));
}

fn cellOf(grid: Grid, p: vec2f) -> vec2u {
  return withinGrid(grid, (p - grid.box.xy) * grid.density);
}

// Whether an extent reaches the region's box.
fn reaches(grid: Grid, low: vec2f, high: vec2f) -> bool {
  return all(high >= grid.box.xy) & all(low <= grid.box.zw);
}

// The word of a place's cell; 0 beyond the box.
fn lookUp(grid: Grid, p: vec2f) -> u32 {
  let cell = cellOf(grid, p);
  return select(0u, region[cell.y * grid.size + cell.x], reaches(grid, p, p));
}

// Where the entries of some cells in a row start and end.
fn entriesOf(row: u32, first: u32, last: u32) -> vec2u {
  return vec2u(region[row * view.grid.size + first], region[row * view.grid.size + last + 1u]) / 4u;
}

// Its two ends. All boxes share the corners of a unit square, so that they need no upload.
fn edgeOf(entry: u32) -> vec4f {
  let at = view.grid.firstCorner + 2u * (entry / 4u);
  let ends = bitcast<vec4f>(vec4u(region[at], region[at + 1u], region[at + 2u], region[at + 3u]));
  return select(ends, select(view.grid.box.xyxy, view.grid.box.zwzw, ends > vec4f()), view.grid.isBox == 1u);
}

fn isInRegion(p: vec2f) -> bool {
  let word = lookUp(view.grid, p);
  let cell = cellOf(view.grid, p);
  let entries = select(vec2u(), entriesOf(cell.y, cell.x, cell.x), (word & CROSSED) != 0u);
  var odd = (word & ODD) != 0u;
  for (var i = entries.x; i < entries.y; i++) {
    let entry = region[i];
    let ends = edgeOf(entry) - p.xyxy;
    let joins = (ends.yw > vec2f()) & ((vec2u(entry) & vec2u(STARTS_RIGHT, ENDS_RIGHT)) != vec2u());
    odd = (odd != crossesRay(ends.xy, ends.zw)) != (joins.x != joins.y);
  }
  return odd;
}
