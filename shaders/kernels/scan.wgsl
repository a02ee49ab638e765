// An exclusive prefix sum of the words' outputs, in three levels. A thread sums FAN entries of a level in place,
// and hands their total to the level above. `outputOf` adds the three levels together.
// #include "../common/masks.wgsl"

// The arguments of drawIndexedIndirect for `visible`. For `clipped`, those of drawIndirect, then the pieces needed.
@group(1) @binding(4) var<storage, read_write> draw: array<u32, 5>;

@compute @workgroup_size(THREADS)
fn scanWords(@builtin(global_invocation_id) id: vec3u) {
  let count = groupsOf(batch.count, 32u);
  var sum = 0u;
  for (var at = FAN * id.x; at < min(FAN * (id.x + 1u), count); at++) {
    masks.words[at].offset = sum;
    sum += countIn(masks.words[at], 0xffffffffu);
  }
  if FAN * id.x < count {
    masks.middle[id.x] = sum;
  }
}

@compute @workgroup_size(FAN)
fn scanMiddle(@builtin(global_invocation_id) id: vec3u) {
  let count = groupsOf(batch.count, 32u * FAN);
  var sum = 0u;
  for (var at = FAN * id.x; at < min(FAN * (id.x + 1u), count); at++) {
    let here = masks.middle[at];
    masks.middle[at] = sum;
    sum += here;
  }
  masks.top[id.x] = sum;
}

// `outputCount` is the whole capacity here.
@compute @workgroup_size(1)
fn scanTop() {
  let total = &masks.totals[u32(PIECES)];
  var sum = select(*total, 0u, batch.firstInstance == 0u && batch.firstPrimitive == 0u);
  for (var at = 0u; at < groupsOf(batch.count, 32u * FAN * FAN); at++) {
    let here = masks.top[at];
    masks.top[at] = sum;
    sum += here;
  }
  *total = sum;
  draw = array(min(sum, batch.outputCount) * CORNERS, 1u, 0u, 0u, select(0u, sum, PIECES));
}
