// The one place where a vertex gets its modelling position, from its stored numbers and its instance's matrix.
//
// Several results here come with `sizes`: how far from 0 the terms were that made each number. A number's rounding
// follows those, and not its own value.
// #include "../view/view.wgsl"
// #include "decode.wgsl"
// #include "../../stages/transform.wgsl"

// The size of one entry of an instance's matrix, or 0 without instances.
override INSTANCE_BYTES = 0u;

@group(1) @binding(11) var<storage> words: array<u32>;
@group(1) @binding(12) var<storage> instances: array<vec4u>;

// decode.wgsl calls this. These kernels decode only one column.
fn wordAt(column: u32, i: u32) -> u32 {
  return words[i];
}

fn storedVertex(f: Format, at: u32) -> Stored {
  return storedAt(0u, f, at);
}

// ---- The view's centre

// Whether positions of this format, or the instances, are wider than f32, and so are measured from the centre.
fn isCentred(f: Format) -> bool {
  return isWide(f) || INSTANCE_BYTES == 8u;
}

fn viewCentre() -> Split {
  return Split(view.centreHigh, view.centreLow);
}

// A 0 that the compiler cannot see, for `measuredFrom`. There are never as many as 256 clip planes.
fn hiddenZero() -> u32 {
  return view.lens.planeCount >> 8u;
}

// ---- Instances

fn matrixFormat() -> Format {
  return Format(FLOAT, max(INSTANCE_BYTES, 4u), 4u, 4u);
}

// Column `k` of an instance's matrix, as it is stored.
fn storedColumn(instance: u32, k: u32) -> Stored {
  if INSTANCE_BYTES < 8u {
    return Stored(instances[4u * instance + k], vec4u());
  }
  let at = 8u * instance + 2u * k;
  return storedF64s(instances[at], instances[at + 1u]);
}

fn matrixColumn(instance: u32, k: u32) -> vec4f {
  return decodeF32(matrixFormat(), storedColumn(instance, k));
}

// Where an instance puts its vertices, measured from the view's centre.
struct Placement {
  matrix: mat4x4f,
  isFinite: bool,
  sizes: mat4x4f,
}

fn absolute(m: mat4x4f) -> mat4x4f {
  return mat4x4f(abs(m[0]), abs(m[1]), abs(m[2]), abs(m[3]));
}

// `f` is the format of the positions.
fn readPlacement(f: Format, instance: u32) -> Placement {
  var m = mat4x4f(
    matrixColumn(instance, 0u),
    matrixColumn(instance, 1u),
    matrixColumn(instance, 2u),
    matrixColumn(instance, 3u),
  );
  let finite = isFinite(m[0]) & isFinite(m[1]) & isFinite(m[2]) & isFinite(m[3]);
  var sizes = absolute(m);
  if isCentred(f) {
    let lastRow = vec4f(m[0].w, m[1].w, m[2].w, m[3].w);
    if all(lastRow == vec4f(0.0, 0.0, 0.0, 1.0)) {
      // The matrix is affine, so the centre comes off its translation, with all the digits of both.
      let translation = decodeSplit(matrixFormat(), storedColumn(instance, 3u));
      m[3] = measuredFrom(viewCentre(), translation, hiddenZero());
      sizes[3] = abs(m[3]);
    } else {
      // The matrix is projective, so the centre comes off each column in proportion to its w.
      let centre = view.centreHigh;
      let shift = mat4x4f(centre * lastRow.x, centre * lastRow.y, centre * lastRow.z, centre * lastRow.w);
      m -= shift;
      sizes += absolute(shift);
    }
  }
  return Placement(m, finite, sizes);
}

// ---- Positions in f32

// A vertex before its placement.
struct Position {
  point: Point,
  sizes: vec4f,
}

// Writes out the w of 1 that a format implies. SwiftShader would otherwise decode that too, and was timed to be slower.
fn withPlainW(f: Format, p: vec4f) -> vec4f {
  return vec4f(p.xyz, select(1.0, p.w, f.components == 4u));
}

// With instances it is the placement that measures from the centre. Without them, wide input is measured here.
fn decodePosition(f: Format, stored: Stored, centre: Split, zero: u32) -> Position {
  if INSTANCE_BYTES > 0u || !isWide(f) {
    let p = decodeF32(f, stored);
    return Position(Point(p, isFinite(p)), abs(p));
  }
  let split = decodeSplit(f, stored);
  let finite = isFinite(withPlainW(f, split.high));
  // Where w is not 1, the centre comes off in proportion to it.
  if f.components == 4u && (split.high.w != 1.0 || split.low.w != 0.0) {
    let shift = split.high.w * centre.high;
    return Position(Point(split.high + split.low - shift, finite), abs(split.high) + abs(shift));
  }
  let p = withPlainW(f, measuredFrom(centre, split, zero));
  return Position(Point(p, finite), abs(p));
}

// ---- Positions in wide arithmetic

// A vertex with all its digits, after its instance's matrix, and measured from the origin.
fn widePosition(f: Format, stored: Stored, instance: u32) -> Wide {
  let p = decodeWide(f, stored);
  if INSTANCE_BYTES == 0u {
    return p;
  }
  var product: Wide;
  for (var row = 0u; row < 4u; row++) {
    let a = storedColumn(instance, 0u);
    let b = storedColumn(instance, 1u);
    let c = storedColumn(instance, 2u);
    let d = storedColumn(instance, 3u);
    let upper = vec4u(a.upper[row], b.upper[row], c.upper[row], d.upper[row]);
    let lower = vec4u(a.lower[row], b.lower[row], c.lower[row], d.lower[row]);
    let entries = decodeWide(matrixFormat(), Stored(upper, lower));
    product = appended(product, dotWide(entries, p));
  }
  return product;
}

// One of the view's f64 rows, which view.wgsl lists.
fn wideRow(row: u32) -> Wide {
  let stored = storedF64s(view.wide[2u * row], view.wide[2u * row + 1u]);
  return fromWords(stored.upper, stored.lower);
}

// The products of four of the view's rows with a point.
fn transformWide(rows: vec4u, p: Wide) -> Wide {
  var product: Wide;
  for (var k = 0u; k < 4u; k++) {
    product = appended(product, dotWide(wideRow(rows[k]), p));
  }
  return product;
}
