// The one place where a vertex gets its modelling position: its stored numbers, and its instance's matrix.
// #include "../view/view.wgsl"
// #include "decode.wgsl"
// #include "../../stages/transform.wgsl"

override INSTANCE_BYTES = 0u; // Of one matrix entry; 0 without instances.

@group(1) @binding(11) var<storage> words: array<u32>;
@group(1) @binding(12) var<storage> instances: array<vec4u>;

fn wordAt(source: u32, i: u32) -> u32 {
  return words[i];
}

fn matrixFormat() -> Format {
  return Format(FLOAT, max(INSTANCE_BYTES, 4u), 4u, 4u);
}

fn storedColumn(instance: u32, k: u32) -> Stored {
  if INSTANCE_BYTES < 8u {
    return Stored(instances[4u * instance + k], vec4u());
  }
  let xy = instances[8u * instance + 2u * k];
  let zw = instances[8u * instance + 2u * k + 1u];
  return Stored(vec4u(xy.yw, zw.yw), vec4u(xy.xz, zw.xz));
}

fn column(instance: u32, k: u32) -> vec4f {
  return roundedOf(matrixFormat(), storedColumn(instance, k));
}

fn isCentred(f: Format) -> bool {
  return isWide(f) || INSTANCE_BYTES == 8u;
}

fn centre() -> Split {
  return Split(view.centreHigh, view.centreLow);
}

fn hiddenZero() -> u32 {
  return view.lens.planeCount >> 8u;
}

// Where an instance puts its vertices, measured from the view's centre.
struct Placement {
  matrix: mat4x4f,
  finite: bool,
  // How far the terms of each entry are from 0, which is what its rounding follows.
  sizes: mat4x4f,
}

fn absolute(m: mat4x4f) -> mat4x4f {
  return mat4x4f(abs(m[0]), abs(m[1]), abs(m[2]), abs(m[3]));
}

fn placementOf(f: Format, instance: u32) -> Placement {
  var m = mat4x4f(column(instance, 0u), column(instance, 1u), column(instance, 2u), column(instance, 3u));
  let finite = isFinite(m[0]) & isFinite(m[1]) & isFinite(m[2]) & isFinite(m[3]);
  var sizes = absolute(m);
  if isCentred(f) {
    let last = vec4f(m[0].w, m[1].w, m[2].w, m[3].w);
    if all(last == vec4f(0.0, 0.0, 0.0, 1.0)) {
      m[3] = measuredFrom(centre(), splitOf(matrixFormat(), storedColumn(instance, 3u)), hiddenZero());
      sizes[3] = abs(m[3]);
    } else {
      let c = view.centreHigh;
      let moved = mat4x4f(c * last.x, c * last.y, c * last.z, c * last.w);
      m -= moved;
      sizes += absolute(moved);
    }
  }
  return Placement(m, finite, sizes);
}

// A vertex before its placement, and the size of the terms of each coordinate.
struct Position {
  point: Point,
  sizes: vec4f,
}

// Without instances, this is where it is measured from the centre.
fn positionOf(f: Format, stored: Stored, middle: Split, zero: u32) -> Position {
  if INSTANCE_BYTES > 0u || !isWide(f) {
    let p = roundedOf(f, stored);
    return Position(Point(p, true), abs(p));
  }
  let split = splitOf(f, stored);
  let finite = isFinite(split.high);
  if f.components == 4u && (split.high.w != 1.0 || split.low.w != 0.0) {
    let moved = split.high.w * middle.high;
    return Position(Point(split.high + split.low - moved, finite), abs(split.high) + abs(moved));
  }
  let p = measuredFrom(middle, split, zero);
  return Position(Point(p, finite), abs(p));
}

// The same vertex with all its digits, after its instance, and measured from the origin.
fn widePositionOf(f: Format, stored: Stored, instance: u32) -> Wide {
  let p = wideOf(f, stored);
  if INSTANCE_BYTES == 0u {
    return p;
  }
  var placed: Wide;
  for (var row = 0u; row < 4u; row++) {
    let a = storedColumn(instance, 0u);
    let b = storedColumn(instance, 1u);
    let c = storedColumn(instance, 2u);
    let d = storedColumn(instance, 3u);
    let upper = vec4u(a.upper[row], b.upper[row], c.upper[row], d.upper[row]);
    let lower = vec4u(a.lower[row], b.lower[row], c.lower[row], d.lower[row]);
    placed = appended(placed, dotWide(wideOf(matrixFormat(), Stored(upper, lower)), p));
  }
  return placed;
}

fn wideRow(row: u32) -> Wide {
  let xy = view.wide[2u * row];
  let zw = view.wide[2u * row + 1u];
  return fromWords(vec4u(xy.yw, zw.yw), vec4u(xy.xz, zw.xz));
}

// The products of four of the view's rows with a point.
fn transformWide(rows: vec4u, p: Wide) -> Wide {
  var product: Wide;
  for (var k = 0u; k < 4u; k++) {
    product = appended(product, dotWide(wideRow(rows[k]), p));
  }
  return product;
}
