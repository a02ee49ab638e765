// Prefix sums of any length, as a tree. The levels lie one after another, each FAN times shorter than the last, and
// end with the total. Scanning a level leaves in each entry the sum of those before it in its group of FAN.
// #include "../view/view.wgsl"

const FAN = THREADS;

// x is added up, and y keeps its greatest value.
@group(1) @binding(10) var<storage, read_write> sums: array<vec2u>;

fn joined(a: vec2u, b: vec2u) -> vec2u {
  return vec2u(a.x + b.x, max(a.y, b.y));
}

fn groupsOf(count: u32, size: u32) -> u32 {
  return (count + size - 1u) / size;
}

// The sum of the entries before `entry`, of `entries` in all, once every level has been scanned.
fn sumBefore(entry: u32, entries: u32) -> vec2u {
  var sum = sums[entry];
  var level = vec3u(0u, entries, entry); // Its start, its length, and the place in it.
  while level.y > FAN {
    level = vec3u(level.x + level.y, groupsOf(level.y, FAN), level.z / FAN);
    sum = joined(sum, sums[level.x + level.z]);
  }
  return sum;
}
