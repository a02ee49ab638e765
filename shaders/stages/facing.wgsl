// Which way a triangle faces, in homogeneous coordinates, so that it is right across the eye plane.
// #include "finite.wgsl"

struct Facing {
  turn: f32, // Above 0 where the corners run anticlockwise in NPC.
  doubtful: bool, // Whether the rounding of the corners could have changed its sign.
}

fn sizeOf(v: vec3f) -> f32 {
  return max(max(abs(v.x), abs(v.y)), abs(v.z));
}

// From the x, y and w of the corners. It is their determinant, scaled so that it neither overflows nor vanishes.
fn facing(first: vec3f, second: vec3f, third: vec3f) -> Facing {
  let sizes = max(vec3f(sizeOf(first), sizeOf(second), sizeOf(third)), vec3f(LEAST_NORMAL));
  let a = first / sizes.x;
  let ab = second / sizes.y - a;
  let ac = third / sizes.z - a;
  let turn = dot(a, cross(ab, ac));
  return Facing(turn, abs(turn) <= 0x1p-15f * (sizeOf(cross(a, ab)) + sizeOf(cross(a, ac)) + sizeOf(cross(ab, ac))));
}
