// What a matrix does to normals.
// #include "finite.wgsl"

fn largest(v: vec3f) -> f32 {
  return max(max(abs(v.x), abs(v.y)), max(abs(v.z), LEAST_NORMAL));
}

// The same direction with no component above 1, so that products neither overflow nor vanish.
fn rescaled(v: vec3f) -> vec3f {
  return v / largest(v);
}

// `turn` is a positive multiple of the inverse transpose; for a matrix that is flat, of the limit of that. Times `scale`
// it is as large as the matrix itself, and for one that only turns and scales evenly, the same.
struct NormalMatrix {
  turn: mat3x3f, // The cofactors, times the sign of the determinant.
  scale: f32,
}

fn normalMatrixOf(m: mat3x3f) -> NormalMatrix {
  let size = max(largest(m[0]), max(largest(m[1]), largest(m[2])));
  let s = m * (1.0 / size);
  let cofactors = mat3x3f(cross(s[1], s[2]), cross(s[2], s[0]), cross(s[0], s[1]));
  let determinant = dot(s[0], cofactors[0]);
  let meanSquare = (dot(s[0], s[0]) + dot(s[1], s[1]) + dot(s[2], s[2])) / 3.0;
  return NormalMatrix(cofactors * select(1.0, -1.0, determinant < 0.0), size * inverseSqrt(max(meanSquare, 0.25)));
}

// The unit vector along M n; zeros where there is none.
fn turnNormal(m: mat3x3f, n: vec3f) -> vec3f {
  let turned = m * rescaled(n);
  return select(vec3f(), normalize(rescaled(turned)), largest(turned) > LEAST_NORMAL);
}
