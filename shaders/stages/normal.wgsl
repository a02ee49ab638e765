// What a matrix does to normals.
// #include "finite.wgsl"

// The size of the largest component. It is never less than LEAST_NORMAL, so it is safe to divide by.
fn largest(v: vec3f) -> f32 {
  return max(max(abs(v.x), abs(v.y)), max(abs(v.z), LEAST_NORMAL));
}

// The same direction with no component above 1, so that products neither overflow nor vanish.
fn rescaled(v: vec3f) -> vec3f {
  return v / largest(v);
}

struct NormalMatrix {
  // The cofactors, times the sign of the determinant. That is a positive multiple of the inverse transpose; or for a
  // matrix that flattens space, of the limit of that.
  cofactors: mat3x3f,
  // Times this, they are as large as the matrix itself. For one that only turns and scales evenly, they are the same.
  scale: f32,
}

fn buildNormalMatrix(matrix: mat3x3f) -> NormalMatrix {
  let size = max(largest(matrix[0]), max(largest(matrix[1]), largest(matrix[2])));
  let m = matrix * (1.0 / size);
  let cofactors = mat3x3f(cross(m[1], m[2]), cross(m[2], m[0]), cross(m[0], m[1]));
  let determinant = dot(m[0], cofactors[0]);
  // Some entry of `m` is 1, so this is at least a third. The floor below is for a matrix of zeros.
  let meanSquare = (dot(m[0], m[0]) + dot(m[1], m[1]) + dot(m[2], m[2])) / 3.0;
  let scale = size * inverseSqrt(max(meanSquare, 0.25));
  return NormalMatrix(cofactors * select(1.0, -1.0, determinant < 0.0), scale);
}

// The unit vector along M n, or zeros where there is none.
fn turnNormal(m: mat3x3f, n: vec3f) -> vec3f {
  let turned = m * rescaled(n);
  return select(vec3f(), normalize(rescaled(turned)), largest(turned) > LEAST_NORMAL);
}
