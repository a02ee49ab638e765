// What a matrix does to normals.
// #include "finite.wgsl"

fn largest(v: vec3f) -> f32 {
  return max(max(abs(v.x), abs(v.y)), max(abs(v.z), LEAST_NORMAL));
}

// The same direction with no component above 1, so that products neither overflow nor vanish.
fn tamed(v: vec3f) -> vec3f {
  return v / largest(v);
}

// The inverse transpose is `turn` / `divisor`. A matrix that is flat has none, and gives the limit of its direction.
struct Inverse {
  turn: mat3x3f, // The cofactors, times the sign of the determinant.
  divisor: f32,
}

fn inverseTranspose(m: mat3x3f) -> Inverse {
  let size = max(largest(m[0]), max(largest(m[1]), largest(m[2])));
  let s = m * (1.0 / size);
  let cofactors = mat3x3f(cross(s[1], s[2]), cross(s[2], s[0]), cross(s[0], s[1]));
  let determinant = dot(s[0], cofactors[0]);
  return Inverse(cofactors * select(1.0, -1.0, determinant < 0.0), max(max(abs(determinant), 0x1p-40f) * size, 0x1p-100f));
}

// The unit vector along M n; zeros where there is none.
fn turnNormal(m: mat3x3f, n: vec3f) -> vec3f {
  let turned = m * tamed(n);
  return select(vec3f(), normalize(tamed(turned)), largest(turned) > LEAST_NORMAL);
}
