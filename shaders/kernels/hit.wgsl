// Tests the lines or triangles that may be at the cursor, in wide arithmetic and with no polygon. The cursor is two
// planes through the eye, and a triangle is hit where they meet it. Of a line, only the two ends of its inside part are
// needed.
// #include "../common/picking/candidates.wgsl"
// #include "../common/clipping/meet.wgsl"
// #include "../common/compaction/bits.wgsl"
// #include "../stages/viewport.wgsl"

// The number of the low face of z, and a bit for each of the four faces of x and y.
const LOW_Z = 4u;
const XY_FACES = 15u;

// A point of a primitive, as the view sees it.
struct SeenPoint {
  offset: vec2f, // How far it is from the cursor, in DC.
  z: f32, // Its z in NPC.
  w: f32, // Its clip w.
  nearness: f32,
  weights: vec3f,
  shares: vec2f, // What the two points of `met` are multiplied by, to add up to it.
  winding: i32, // As in Meeting.
  outside: u32, // A bit for each boundary that it is outside.
  on: u32, // A bit for each boundary that it is on.
}

// The last two points that were met, in MC. The later is `second`.
var<private> met: HitPoint;

// Looks at the point where two sides meet.
fn seeMeeting(primitive: StoredPrimitive, sides: vec2u) -> SeenPoint {
  let meeting = meet(primitive, sides);
  met.second = meeting.point;

  // Multiply the point by each boundary that is in use, and then by the cursor's four rows, which follow them. So
  // `products` is left with those four.
  let boundaries = firstBits(FACES + view.lens.planeCount);
  var outside = 0u;
  var on = 0u;
  var aboveLowZ: Scalar;
  var products: Wide;
  for (var left = boundaries | (firstBits(4u) << CURSOR); left != 0u; left = dropLowest(left)) {
    let side = firstTrailingBit(left);
    let row = wideRow(BOUNDARY_ROWS + side);
    var product = dotWide(row, meeting.point);
    if product.exponent <= noiseExponent(row, meeting.point) { product = head(ZEROS); }
    outside |= u32(product.high < 0) << side;
    on |= u32(product.high == 0) << side;
    if side == LOW_Z { aboveLowZ = product; }
    products = appended(products, product);
  }
  // For a triangle's hit, the CPU has already tested the cursor against the four sides.
  outside &= ~select(0u, XY_FACES, sides.x == CURSOR);

  // Put z, measured from its low face, in the place of nearness. Then round in a unit that brings w near 1.
  var xyzw = products;
  xyzw.high.z = aboveLowZ.high;
  xyzw.low.z = aboveLowZ.low;
  xyzw.exponent.z = aboveLowZ.exponent;
  let rounded = toF32(scaledDown(xyzw, vec4i(products.exponent.w + LEADING_BIT)));
  let lowZ = view.lens.low.z;
  return SeenPoint(
    rounded.xy / rounded.w,
    clamp(lowZ + rounded.z / rounded.w, lowZ, view.lens.high.z),
    toF32(products).w * meeting.scale,
    pointNearness(products),
    meeting.weights,
    vec2f(0.0, meeting.scale),
    meeting.winding,
    outside & boundaries,
    on & boundaries,
  );
}

// The point between two ends that is closest to the cursor on the screen. Seen end on, that is the nearer end.
fn closestBetween(a: SeenPoint, b: SeenPoint) -> SeenPoint {
  // Find how much of each end it has, on the screen.
  let along = b.offset - a.offset;
  var onScreen = max(vec2f(dot(b.offset, along), -dot(a.offset, along)), vec2f());
  // The offsets are rounded to f32, so the least length that can be told from 0 grows with them.
  let leastSquaredLength = 1e-12 * max(1.0, 8.0 * dot(a.offset, a.offset));
  let isEndOn = dot(along, along) <= leastSquaredLength || all(onScreen == vec2f());
  if isEndOn { onScreen = select(vec2f(1.0, 0.0), vec2f(0.0, 1.0), b.nearness > a.nearness); }
  // Division is not exact in WGSL, and an end should have a share of just 1.
  onScreen = select(onScreen / (onScreen.x + onScreen.y), vec2f(1.0), onScreen.yx == vec2f());

  // These four are linear on the screen. One that is the same at both ends stays exact, so what is flat has one depth.
  let ends = mat2x4f(vec4f(a.offset, a.z, a.nearness), vec4f(b.offset, b.z, b.nearness));
  let mixed = select(ends * onScreen, ends[0], ends[0] == ends[1]);

  // The rest are linear in space, where each end's share is divided by its w.
  let inSpace = onScreen * vec2f(b.w, a.w) / max(a.w, b.w);
  let weights = mat2x3f(a.weights, b.weights) * inSpace / (inSpace.x + inSpace.y);
  let shares = inSpace * vec2f(a.shares.y, b.shares.y);
  return SeenPoint(mixed.xy, mixed.z, a.w, mixed.w, weights, shares, 0, 0u, 0u);
}

// The two edges that meet at a vertex, which are those opposite the other two.
fn edgesAt(vertex: u32) -> vec2u {
  return EDGE + vec2u(select(0u, 1u, vertex == 0u), select(2u, 1u, vertex == 2u));
}

// What has been learnt of a primitive.
struct Survey {
  // For a line, these are the two ends of its inside part. For a triangle, `last` is its hit.
  previous: SeenPoint,
  last: SeenPoint,
  // The boundaries that each vertex is outside. Each enters at the end, so a line's are y and z.
  vertexOutside: vec3u,
  // The boundaries that no vertex is strictly inside.
  neverInside: u32,
}

// Looks at a line's two ends. Of a triangle it looks at the hit; and if that is on a boundary, at the three vertices
// and then the hit again. They are all steps of one loop, so that `seeMeeting` is compiled once.
fn surveyPrimitive(primitive: StoredPrimitive) -> Survey {
  let isLine = CORNERS == 2u;
  var survey: Survey;
  survey.neverInside = ALL_BITS;
  var steps = select(1u, 2u, isLine);
  for (var step = 0u; step < steps; step++) {
    survey.previous = survey.last;
    met.first = met.second;
    // For a triangle's first step this wraps round, and for its last it is 3. Neither is a vertex.
    let vertex = select(step - 1u, step, isLine);
    var sides = select(vec2u(CURSOR, CURSOR + 1u), edgesAt(vertex), vertex < 3u);

    // A line's end starts at its vertex, and moves in to each boundary that it is still outside.
    var untried = 0u;
    loop {
      survey.last = seeMeeting(primitive, sides);
      let outside = survey.last.outside;
      let isVertex = sides.x >= EDGE;
      if isVertex {
        untried = select(0u, outside, isLine);
        survey.vertexOutside = vec3u(survey.vertexOutside.yz, outside);
        survey.neverInside &= outside | survey.last.on;
      }
      if (outside & untried) == 0u { break; }
      sides.x = firstTrailingBit(outside & untried);
      untried &= ~(1u << sides.x);
    }
    if !isLine && survey.last.on != 0u { steps = 5u; }
  }
  return survey;
}

// Whether a primitive only touches the volume from outside, and so has no part in it.
fn onlyTouches(survey: Survey) -> bool {
  let outside = survey.vertexOutside;
  return (survey.neverInside & (outside.x | outside.y | outside.z)) != 0u;
}

// Whether a point is behind the eye, or outside a boundary other than the `ignored`.
fn isUnseen(point: SeenPoint, ignored: u32) -> bool {
  return ((point.outside & ~ignored) != 0u) | !(point.w >= LEAST_NORMAL);
}

// Whether a line has no inside part, judged by one of its ends. That end has been moved in to the boundaries that its
// vertex is outside. If that has put it on one that the other vertex is outside, the inside part has no length.
fn isEndLost(end: SeenPoint, vertexOutside: u32, otherOutside: u32) -> bool {
  return isUnseen(end, vertexOutside) | ((end.on & otherOutside) != 0u);
}

// Returns all zeros for a miss. For a hit, it leaves the point in MC in `met`.
fn pick(b: Batch, primitiveInBatch: u32) -> Picked {
  let survey = surveyPrimitive(storedPrimitive(b, primitiveInBatch));
  let cursor = view.cursor;
  var hit = survey.last;
  var isMiss = (cursor.canPick == 0u) | onlyTouches(survey);
  if CORNERS == 2u {
    let outside = survey.vertexOutside;
    isMiss |= isEndLost(survey.previous, outside.y, outside.z);
    isMiss |= isEndLost(survey.last, outside.z, outside.y);
    hit = closestBetween(survey.previous, survey.last);
    isMiss |= dot(hit.offset, hit.offset) > cursor.radius * cursor.radius;
  } else {
    hit.offset = vec2f();
    // The winding is in DC, whose y may run the other way from NPC's.
    let windingInNpc = f32(hit.winding) * view.lens.scale.y;
    isMiss |= isUnseen(hit, 0u) | (hit.winding == 0) | isCulled(batchTopology(b), windingInNpc);
  }
  if isMiss {
    return Picked();
  }

  met.weights = vec4f(hit.shares, 0.0, 0.0);
  let depth = viewport(view.lens, vec4f(hit.z)).z;
  let window = pickedWindow(vec3f(cursor.position + hit.offset, depth));
  let number = primitiveAt(b, batchTopology(b), primitiveInBatch).number;
  return Picked(window, vec4f(hit.weights, 0.0), number, nearnessKey(hit.nearness), NO_KEY);
}

// Runs twice: to rank every candidate, and then on one thread to report the best. Two kernels might round differently
// and disagree about a hit; one kernel cannot.
@compute @workgroup_size(THREADS)
fn hitCandidates(@builtin(global_invocation_id) id: vec3u) {
  let b = batch;
  let isReporting = b.isSecondPass == 1u;
  if id.x >= select(candidates.count, 1u, isReporting) {
    return;
  }
  var candidate = candidates.list[id.x];
  if isReporting { candidate = takeBest(); }
  var hit: Picked;
  if !isReporting || candidate.key != NO_KEY { hit = pick(b, candidate.primitiveInBatch); }
  if isReporting {
    report(isFirstBatch(b), hit, met);
  } else {
    rank(id.x, hit.nearness);
  }
}
