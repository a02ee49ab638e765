// Whether a triangle on the screen shares a point with the region. A line or a point repeats its last corner.
// #include "region.wgsl"
// #include "../../stages/divide.wgsl"
// #include "../../stages/viewport.wgsl"

// Its corners' x and y.
struct Triangle {
  x: vec3f,
  y: vec3f,
}

fn leastIn(v: vec3f) -> f32 {
  return min(v.x, min(v.y, v.z));
}

fn extentOf(t: Triangle) -> vec4f {
  return vec4f(leastIn(t.x), leastIn(t.y), -leastIn(-t.x), -leastIn(-t.y));
}

// Two convex shapes meet unless the direction of some edge parts them.
fn meetsEdge(t: Triangle, ends: vec4f) -> bool {
  let along = Triangle(t.x.yzx - t.x, t.y.yzx - t.y);
  let area = along.x.x * along.y.y - along.y.x * along.x.y;
  let p = along.x * (ends.y - t.y) - along.y * (ends.x - t.x);
  let q = along.x * (ends.w - t.y) - along.y * (ends.z - t.x);
  let sides = (ends.z - ends.x) * (t.y - ends.y) - (ends.w - ends.y) * (t.x - ends.x);
  let extent = extentOf(t);
  let besideTriangle = any(max(p, q) < vec3f(min(area, 0.0))) | any(min(p, q) > vec3f(max(area, 0.0)));
  let besideExtent = any(max(ends.xy, ends.zw) < extent.xy) | any(min(ends.xy, ends.zw) > extent.zw);
  return !(besideTriangle | besideExtent | all(sides > vec3f()) | all(sides < vec3f()));
}

// The first and the last cell that it reaches in a row. Here it is measured in cells.
fn spanOf(t: Triangle, row: f32) -> vec2u {
  let rise = t.y.yzx - t.y;
  let low = min(t.y, t.y.yzx);
  let high = max(t.y, t.y.yzx);
  let over = select(rise, vec3f(1.0), abs(rise) < vec3f(1e-30));
  let a = t.x + (t.x.yzx - t.x) * ((clamp(vec3f(row), low, high) - t.y) / over);
  let b = t.x + (t.x.yzx - t.x) * ((clamp(vec3f(row + 1.0), low, high) - t.y) / over);
  let isInRow = (high >= vec3f(row)) & (low <= vec3f(row + 1.0));
  let ends = vec2f(leastIn(select(vec3f(1e30), min(a, b), isInRow)), -leastIn(select(vec3f(1e30), -max(a, b), isInRow)));
  return withinGrid(view.grid, ends);
}

// Unless an edge of the region meets it, it is all inside or all outside.
fn touches(t: Triangle) -> bool {
  let grid = view.grid;
  let extent = extentOf(t);
  let inCells = Triangle((t.x - grid.box.x) * grid.density.x, (t.y - grid.box.y) * grid.density.y);
  let last = cellOf(grid, extent.zw).y;
  var found = isInRegion(vec2f(t.x.x, t.y.x));
  for (var row = cellOf(grid, extent.xy).y; !found && row <= last && reaches(grid, extent.xy, extent.zw); row++) {
    let span = spanOf(inCells, f32(row));
    let entries = entriesOf(row, span.x, span.y);
    for (var i = entries.x; !found && i < entries.y; i++) {
      found = meetsEdge(t, edgeOf(region[i]));
    }
  }
  return found;
}

// From the clip coordinates of corners that are in front of the eye.
fn onScreen(lens: Lens, a: vec4f, b: vec4f, c: vec4f) -> Triangle {
  let corners = transpose(mat3x4f(viewport(lens, divide(a)), viewport(lens, divide(b)), viewport(lens, divide(c))));
  return Triangle(corners[0], corners[1]);
}
