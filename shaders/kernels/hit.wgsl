// Tests the candidates exactly: each is clipped, and its polygon is met with the cursor on the screen.
// #include "../common/candidates.wgsl"
// #include "../common/clipper.wgsl"
// #include "../stages/divide.wgsl"
// #include "../stages/viewport.wgsl"
// #include "../stages/ray.wgsl"

// Three corners of a polygon, and how much of each is at the hit, on the screen.
struct Hit {
  corners: vec3u,
  shares: vec3f,
  found: bool,
}

fn turn2(a: vec2f, b: vec2f) -> f32 {
  return a.x * b.y - a.y * b.x;
}

// In both of these, a corner's `error` holds its window x and y from the cursor, its z of NPC, and 1/w.
fn hitLine(polygon: Polygon) -> Hit {
  let second = pool[polygon.first].next;
  let a = pool[polygon.first].error.xy;
  let along = pool[second].error.xy - a;
  // Seen end on, it is hit at its nearer end.
  let secondIsNearer = nearnessOf(pool[second].error.z) > nearnessOf(pool[polygon.first].error.z);
  let t = select(f32(secondIsNearer), saturate(-dot(a, along) / dot(along, along)), dot(along, along) > 1e-12);
  let off = a + t * along;
  return Hit(vec3u(polygon.first, second, second), vec3f(1.0 - t, t, 0.0), dot(off, off) <= view.cursor.z * view.cursor.z);
}

fn hitPolygon(polygon: Polygon, topology: Topology) -> Hit {
  let apex = pool[polygon.first].error.xy;
  var hit: Hit;
  var odd = false;
  var touched = false;
  var best = -1e30;
  for (var left = polygon.members; left != 0u; left &= left - 1u) {
    let i = firstTrailingBit(left);
    let next = pool[i].next;
    let a = pool[i].error.xy;
    let b = pool[next].error.xy;
    odd = odd != crossesRay(a, b);
    touched |= (a.x * b.y == a.y * b.x) & (dot(a, b) <= 0.0);
    // Of the fan's triangles, the one that the cursor is furthest inside.
    let area = turn2(a - apex, b - apex);
    let shares = vec2f(turn2(-apex, b - apex), turn2(a - apex, -apex)) / area;
    let each = vec3f(1.0 - shares.x - shares.y, shares);
    let least = min(each.x, min(each.y, each.z));
    if i != polygon.first && next != polygon.first && abs(area) > 1e-20 && least > best {
      best = least;
      let kept = max(each, vec3f());
      hit = Hit(vec3u(polygon.first, i, next), kept / (kept.x + kept.y + kept.z), true);
    }
  }
  hit.found &= (odd | touched) & !isDropped(topology, turnOf(polygon));
  return hit;
}

fn pick(b: Batch, seat: u32) -> Picked {
  // No vertex is vouched for, so every boundary is tested.
  let polygon = clipPolygon(subjectAt(b, seat), vec3u(63u | (FIRST_PLANE * ((1u << view.lens.planeCount) - 1u))));
  for (var left = polygon.members; left != 0u; left &= left - 1u) {
    let i = firstTrailingBit(left);
    let ndc = divide(confined(pool[i].point, pool[i].sides));
    pool[i].error = vec4f(viewport(view.lens, ndc).xy - view.cursor.xy, ndc.zw);
  }
  var hit = hitLine(polygon);
  if b.corners == 3u { hit = hitPolygon(polygon, givenTopology(b)); }
  if !hit.found || polygon.members == 0u || view.cursor.z < 0.0 {
    return Picked();
  }

  let spots = mat3x4f(pool[hit.corners.x].error, pool[hit.corners.y].error, pool[hit.corners.z].error);
  // By differences, so that what is flat has one depth all over.
  let spot = spots[0] + hit.shares.y * (spots[1] - spots[0]) + hit.shares.z * (spots[2] - spots[0]);
  let inSpace = hit.shares * vec3f(spots[0].w, spots[1].w, spots[2].w);
  let weights = mat3x3f(pool[hit.corners.x].weights, pool[hit.corners.y].weights, pool[hit.corners.z].weights) * inSpace;
  let window = vec3f(view.cursor.xy + select(spot.xy, vec2f(), b.corners == 3u), viewport(view.lens, spot).z);
  let number = primitiveAt(b, givenTopology(b), seat).number;
  return Picked(vec4f(window, 1.0), vec4f(weights / (inSpace.x + inSpace.y + inSpace.z), 0.0), number, nearnessOf(spot.z));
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
  if !reporting || own.nearness != 0u { hit = pick(b, own.seat); }
  if reporting {
    report(b.firstInstance + b.firstPrimitive == 0u, hit);
  } else {
    candidates.list[id.x].nearness = hit.nearness;
    atomicMax(&candidates.nearest, hit.nearness);
  }
}
