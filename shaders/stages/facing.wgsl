// Finds which way a triangle faces. It works in homogeneous coordinates, so that it is right across the eye plane.
// #include "finite.wgsl"

// A determinant within this share of its sensitivity may have the wrong sign. src/cpu/culler.ts has the same.
const FACING_ROUNDING = 0x1p-15f;

struct Facing {
  determinant: f32, // It is above 0 where the corners run anticlockwise in NPC.
  isUncertain: bool, // Whether the rounding of the corners could have changed its sign.
}

fn maxNorm(v: vec3f) -> f32 {
  return max(max(abs(v.x), abs(v.y)), abs(v.z));
}

// Takes the clip x, y and w of each corner. They are scaled to a size of 1, so that their determinant neither
// overflows nor vanishes.
fn facing(first: vec3f, second: vec3f, third: vec3f) -> Facing {
  let sizes = max(vec3f(maxNorm(first), maxNorm(second), maxNorm(third)), vec3f(LEAST_NORMAL));
  let a = first / sizes.x;
  let ab = second / sizes.y - a;
  let ac = third / sizes.z - a;
  let determinant = dot(a, cross(ab, ac));
  // This is how much the determinant changes, at most, when each corner moves by its own size.
  let sensitivity = maxNorm(cross(a, ab)) + maxNorm(cross(a, ac)) + maxNorm(cross(ab, ac));
  return Facing(determinant, abs(determinant) <= FACING_ROUNDING * sensitivity);
}
