// Tests whether a triangle on the screen shares a point with the region. A line or a point repeats its last corner.
// #include "region.wgsl"
// #include "../../stages/divide.wgsl"
// #include "../../stages/viewport.wgsl"

// The x of its three corners, and their y. So one operation works on every corner, or every edge.
struct Triangle {
  x: vec3f,
  y: vec3f,
}

// Takes the clip coordinates of corners that are in front of the eye to DC.
fn onScreen(lens: Lens, a: vec4f, b: vec4f, c: vec4f) -> Triangle {
  let first = viewport(lens, divide(a));
  let second = viewport(lens, divide(b));
  let third = viewport(lens, divide(c));
  return Triangle(vec3f(first.x, second.x, third.x), vec3f(first.y, second.y, third.y));
}

fn firstCorner(t: Triangle) -> vec2f {
  return vec2f(t.x[0], t.y[0]);
}

fn least(v: vec3f) -> f32 {
  return min(v.x, min(v.y, v.z));
}

fn greatest(v: vec3f) -> f32 {
  return max(v.x, max(v.y, v.z));
}

// The least x and y, and then the greatest.
fn triangleExtent(t: Triangle) -> vec4f {
  return vec4f(least(t.x), least(t.y), greatest(t.x), greatest(t.y));
}

// Whether a triangle meets the edge from a to b. Two convex shapes meet unless the direction of some edge parts them.
fn meetsEdge(t: Triangle, a: vec2f, b: vec2f) -> bool {
  // Measured across each of its own edges, the triangle lies between 0 and twice its signed area.
  let dx = t.x.yzx - t.x;
  let dy = t.y.yzx - t.y;
  let area = dx[0] * dy[1] - dy[0] * dx[1];
  let aAcross = dx * (a.y - t.y) - dy * (a.x - t.x);
  let bAcross = dx * (b.y - t.y) - dy * (b.x - t.x);
  let isBelow = any(max(aAcross, bAcross) < vec3f(min(area, 0.0)));
  let isAbove = any(min(aAcross, bAcross) > vec3f(max(area, 0.0)));

  // Measured across the edge from a to b, the corners may all be on one side.
  let across = (b.x - a.x) * (t.y - a.y) - (b.y - a.y) * (t.x - a.x);
  let isToOneSide = all(across > vec3f()) | all(across < vec3f());

  // Shapes that lie along one line are parted only by the axes.
  let extent = triangleExtent(t);
  let isBesideExtent = any(max(a, b) < extent.xy) | any(min(a, b) > extent.zw);
  return !(isBelow | isAbove | isToOneSide | isBesideExtent);
}

// The first and the last cell that a triangle reaches in a row. Here the triangle is measured in cells.
fn cellsInRow(t: Triangle, row: f32) -> vec2u {
  let dx = t.x.yzx - t.x;
  let dy = t.y.yzx - t.y;
  let low = min(t.y, t.y.yzx);
  let high = max(t.y, t.y.yzx);
  // A level edge gives just the x of its start. Its end is the start of the next.
  let rise = select(dy, vec3f(1.0), abs(dy) < vec3f(1e-30));

  // Find the x at which each edge enters the row, and leaves it.
  let a = t.x + dx * ((clamp(vec3f(row), low, high) - t.y) / rise);
  let b = t.x + dx * ((clamp(vec3f(row + 1.0), low, high) - t.y) / rise);
  let isInRow = (high >= vec3f(row)) & (low <= vec3f(row + 1.0));
  let left = least(select(vec3f(1e30), min(a, b), isInRow));
  let right = greatest(select(vec3f(-1e30), max(a, b), isInRow));
  return clampToCells(view.grid, vec2f(left, right));
}

// Unless an edge of the region meets it, a triangle is all inside or all outside, and any corner says which.
fn touches(t: Triangle) -> bool {
  let grid = view.grid;
  let extent = triangleExtent(t);
  let inCells = Triangle((t.x - grid.box.x) * grid.density.x, (t.y - grid.box.y) * grid.density.y);
  let lastRow = cellAt(grid, extent.zw).y;
  let isNear = reachesBox(grid, extent.xy, extent.zw);
  var meets = isInRegion(firstCorner(t));
  for (var row = cellAt(grid, extent.xy).y; !meets && row <= lastRow && isNear; row++) {
    let cells = cellsInRow(inCells, f32(row));
    let entries = rowEntries(row, cells.x, cells.y);
    for (var i = entries.first; !meets && i < entries.end; i++) {
      let ends = edgeEnds(region[i]);
      meets = meetsEdge(t, ends.xy, ends.zw);
    }
  }
  return meets;
}
