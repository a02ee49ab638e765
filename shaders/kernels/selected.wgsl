// Selects the vertices that are in the region, and not behind the occluder.
// #include "../common/filter.wgsl"
// #include "../stages/ray.wgsl"

const FILLS_MASKS = true;

// One of the two is in use. Compatibility mode lets a depth texture be loaded from only as floats.
@group(2) @binding(0) var depths: texture_2d<f32>;
@group(2) @binding(1) var sampledDepths: texture_multisampled_2d<f32>;

// What the quick loop reads of the view, fetched once.
struct Predicate {
  lens: Lens,
  box: vec4f,
  density: vec2f,
  plain: u32, // All ones without a polygon.
  occluded: u32,
}

fn predicateOf() -> Predicate {
  return Predicate(view.lens, view.regionBox, view.density, select(0u, 0xffffffffu, view.edges == 0u), select(0u, UNSURE, view.occluderWidth > 0u));
}

fn cellOf(predicate: Predicate, p: vec2f) -> vec2u {
  return vec2u(vec2i(clamp((p - predicate.box.xy) * predicate.density, vec2f(), vec2f(63.0))) & vec2i(63));
}

// What the region's grid says of a place.
fn lookUp(predicate: Predicate, p: vec2f) -> u32 {
  let cell = cellOf(predicate, p);
  let row = view.cells[cell.y];
  let bits = select(row.xz, row.yw, cell.x >= 32u) >> vec2u(cell.x % 32u);
  let touched = bits.y & ~predicate.plain & 1u;
  return select(0u, ((bits.x | predicate.plain) & 1u) | touched | (touched << 1u), all(p >= predicate.box.xy) & all(p <= predicate.box.zw));
}

fn quickTest(predicate: Predicate, clip: vec4f) -> u32 {
  let seen = lookUp(predicate, viewport(predicate.lens, divide(clip)).xy);
  return select(0u, seen | predicate.occluded, seen != 0u);
}

fn cornerAt(i: u32) -> vec2f {
  let pair = view.polygon[i / 2u];
  return select(pair.xy, pair.zw, i % 2u == 1u);
}

fn isInRegion(p: vec2f) -> bool {
  let predicate = predicateOf();
  let seen = lookUp(predicate, p);
  let edges = view.edges;
  let row = cellOf(predicate, p).y;
  var odd = seen == LIKELY;
  for (var runs = select(0u, view.bands[row / 4u][row % 4u], seen > UNSURE); runs != 0u; runs &= runs - 1u) {
    let first = lowestBit(runs) * view.run;
    let end = min(first + view.run, edges);
    var a = cornerAt(select(first, edges, first == 0u) - 1u) - p;
    for (var i = first; i < end; i++) {
      let b = cornerAt(i) - p;
      odd = odd != crossesRay(a, b);
      a = b;
    }
  }
  return odd;
}

// How far from the eye a texel is, as depth times `away`. Of several samples, the farthest.
fn distanceAt(texel: vec2i, samples: u32) -> f32 {
  if samples == 1u {
    return view.away * textureLoad(depths, texel, 0).x;
  }
  var farthest = -1e30;
  for (var i = 0u; i < samples; i++) {
    farthest = max(farthest, view.away * textureLoad(sampledDepths, texel, i32(i)).x);
  }
  return farthest;
}

// Of the steps to either side of a texel, the smaller; but 0 at a ridge or an edge, where they disagree.
fn slopeOf(before: f32, here: f32, after: f32) -> f32 {
  return max(0.0, max(min(here - before, after - here), min(before - here, here - after)));
}

fn isHidden(window: vec4f, wanted: bool) -> bool {
  let size = vec2i(vec2u(view.occluderWidth, view.occluderHeight));
  let covered = wanted & all(window.xy >= vec2f()) & all(window.xy < vec2f(size));
  let samples = select(0u, view.samples, covered);
  // The texel, and then those to its left, right, top and bottom.
  var here = 0.0;
  var around = vec4f();
  for (var k = 0; k < 5 && covered; k++) {
    let step = vec2i(i32(k == 2) - i32(k == 1), i32(k == 4) - i32(k == 3));
    here = around.x;
    around = vec4f(around.yzw, distanceAt(clamp(vec2i(window.xy) + step, vec2i(), size - 1), samples));
  }
  let slope = slopeOf(around.x, here, around.y) + slopeOf(around.z, here, around.w);
  let o = view.occlusion;
  let allowed = abs(o.x * window.z + o.y) + o.z * slope + o.w + 0x1p-21f * abs(window.z);
  return covered & (view.away * window.z - here > allowed);
}

fn accepts(b: Batch, primitiveInBatch: u32, clip: vec4f) -> bool {
  let window = viewport(view.lens, divide(clip));
  let inRegion = isInRegion(window.xy);
  return inRegion & !isHidden(window, inRegion);
}
