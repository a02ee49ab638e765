// Prefix sums of any length, as a tree. The levels lie one after another, each FAN times shorter than the last, and
// end with the total. Scanning a level leaves in each entry the sum of those before it in its group of FAN.
// #include "../view/view.wgsl"

const FAN = THREADS;

// Each entry is two scans in one: x is added up, and y keeps its greatest value. Only strips.wgsl has a use for y.
@group(1) @binding(10) var<storage, read_write> sums: array<vec2u>;

fn joined(a: vec2u, b: vec2u) -> vec2u {
  return vec2u(a.x + b.x, max(a.y, b.y));
}

// The sum of the entries before `entry`, of `entries` in all, once every level has been scanned.
fn sumBefore(entry: u32, entries: u32) -> vec2u {
  var sum = sums[entry];
  var levelStart = 0u;
  var levelLength = entries;
  var place = entry;
  // Each level above adds the groups that come before this one's.
  while levelLength > FAN {
    levelStart += levelLength;
    levelLength = (levelLength + FAN - 1u) / FAN;
    place /= FAN;
    sum = joined(sum, sums[levelStart + place]);
  }
  return sum;
}
