// Tests the candidates in wide arithmetic, with no polygon. The cursor is two planes through the eye, and a triangle is
// hit where they meet it. Of a line, only the two ends of its inside part are needed.
// #include "../common/picking/candidates.wgsl"
// #include "../common/clipping/meet.wgsl"
// #include "../stages/viewport.wgsl"

// A point of a primitive, as the view sees it.
struct Place {
  offset: vec2f, // From the cursor, in DC.
  z: f32, // In NPC.
  w: f32,
  nearness: f32,
  weights: vec3f,
  shares: vec2f, // Of the two points of `met`.
  turn: i32,
  outside: u32, // A bit for each boundary.
  on: u32,
}

// The point that was met last is the second.
var<private> met: HitPoint;

fn placeAt(subject: Subject, sides: vec2u) -> Place {
  let meeting = meet(subject, sides);
  met.second = meeting.point;
  var outside = 0u;
  var on = 0u;
  var aboveLowZ: Scalar;
  var products: Wide;
  // The boundaries that are in use, and then the cursor's rows.
  let boundaries = (1u << (FACES + view.lens.planeCount)) - 1u;
  for (var left = boundaries | (15u << CURSOR); left != 0u; left &= left - 1u) {
    let side = firstTrailingBit(left);
    let row = wideRow(BOUNDARY_ROWS + side);
    var product = dotWide(row, meeting.point);
    if product.z <= roundingOf(row, meeting.point) { product = headOf(NOTHING); }
    outside |= u32(product.x < 0) << side;
    on |= u32(product.x == 0) << side;
    if side == 4u { aboveLowZ = product; }
    products = appended(products, product);
  }
  // x, y, z and w, in a unit that brings w near 1.
  let exponent = vec4i(products.exponent.xy, aboveLowZ.z, products.exponent.w) - (products.exponent.w + 51);
  let clip = toF32(Wide(vec4i(products.high.xy, aboveLowZ.x, products.high.w), vec4i(products.low.xy, aboveLowZ.y, products.low.w), exponent));
  let z = clamp(view.lens.low.z + clip.z / clip.w, view.lens.low.z, view.lens.high.z);
  // For a triangle the CPU has seen to the four sides.
  outside &= ~select(0u, 15u, sides.x == CURSOR);
  return Place(clip.xy / clip.w, z, toF32(products).w * meeting.scale, nearnessOf(products), meeting.weights, vec2f(0.0, meeting.scale), meeting.turn, outside & boundaries, on & boundaries);
}

// The place between two ends that is closest to the cursor on the screen. Seen end on, that is the nearer end.
fn closestBetween(a: Place, b: Place) -> Place {
  let along = b.offset - a.offset;
  var shares = max(vec2f(dot(b.offset, along), -dot(a.offset, along)), vec2f());
  if dot(along, along) <= 1e-12 || all(shares == vec2f()) { shares = select(vec2f(1.0, 0.0), vec2f(0.0, 1.0), b.nearness > a.nearness); }
  shares = select(shares / (shares.x + shares.y), vec2f(1.0), shares.yx == vec2f());
  let ends = mat2x4f(vec4f(a.offset, a.z, a.nearness), vec4f(b.offset, b.z, b.nearness));
  // What is flat has one depth all along.
  let mixed = select(ends * shares, ends[0], ends[0] == ends[1]);
  let inSpace = shares * vec2f(b.w, a.w) / max(a.w, b.w);
  return Place(mixed.xy, mixed.z, a.w, mixed.w, mat2x3f(a.weights, b.weights) * inSpace / (inSpace.x + inSpace.y), inSpace * vec2f(a.shares.y, b.shares.y), 0, 0u, 0u);
}

fn pick(b: Batch, primitiveInBatch: u32) -> Picked {
  let subject = subjectAt(b, primitiveInBatch);
  let isLine = CORNERS == 2u;
  var first: Place;
  var place: Place;
  var codes = vec3u(); // The boundaries that each vertex is outside, the latest last.
  var neverInside = 0xffffu; // Those that no vertex is strictly inside.
  // `placeAt` is called from just here, so that it is compiled once. A line takes its two ends. A triangle takes its hit;
  // and if that is on a boundary, its three vertices and then the hit again.
  var steps = select(1u, 2u, isLine);
  for (var step = 0u; step < steps; step++) {
    first = place;
    met.first = met.second;
    let vertex = select(step - 1u, step, isLine);
    var sides = select(CURSOR + vec2u(0u, 1u), EDGE + vec2u(u32(vertex == 0u), 2u - u32(vertex == 2u)), vertex < 3u);
    var untried = 0u;
    // An end starts at its vertex, and moves in to each boundary that it is still outside.
    loop {
      place = placeAt(subject, sides);
      if sides.x >= EDGE {
        untried = select(0u, place.outside, isLine);
        codes = vec3u(codes.yz, place.outside);
        neverInside &= place.outside | place.on;
      }
      if (place.outside & untried) == 0u { break; }
      sides.x = firstTrailingBit(place.outside & untried);
      untried &= ~(1u << sides.x);
    }
    if !isLine && place.on != 0u { steps = 5u; }
  }

  // What only touches the volume has no part in it.
  var missed = (view.cursor.z < 0.0) | ((place.outside & ~select(0u, codes.z, isLine)) != 0u) | !(place.w >= LEAST_NORMAL) | ((neverInside & (codes.x | codes.y | codes.z)) != 0u);
  if isLine {
    missed |= ((first.outside & ~codes.y) != 0u) | !(first.w >= LEAST_NORMAL) | ((first.on & codes.z) != 0u) | ((place.on & codes.y) != 0u);
    place = closestBetween(first, place);
    missed |= dot(place.offset, place.offset) > view.cursor.z * view.cursor.z;
  } else {
    place.offset = vec2f();
    missed |= (place.turn == 0) | isDropped(givenTopology(b), f32(place.turn) * view.lens.scale.y);
  }
  if missed {
    return Picked();
  }
  met.weights = vec4f(place.shares, 0.0, 0.0);
  let window = vec3f(view.cursor.xy + place.offset, viewport(view.lens, vec4f(place.z)).z);
  return Picked(vec4f(window, 1.0), vec4f(place.weights, 0.0), primitiveAt(b, givenTopology(b), primitiveInBatch).number, keyOf(place.nearness), 0u);
}

// Runs twice: for every candidate, and then with `outputCount` 1 for the best. One kernel cannot disagree with itself.
@compute @workgroup_size(THREADS)
fn hitCandidates(@builtin(global_invocation_id) id: vec3u) {
  let b = batch;
  let reporting = b.outputCount == 1u;
  if id.x >= select(candidates.count, 1u, reporting) {
    return;
  }
  var own = candidates.list[id.x];
  if reporting { own = takeBest(); }
  var hit: Picked;
  if !reporting || own.key != 0u { hit = pick(b, own.primitiveInBatch); }
  if reporting {
    report(b.firstInstance + b.firstPrimitive == 0u, hit, met);
  } else {
    rank(id.x, hit.nearness);
  }
}
