// Normals to VRC, by the inverse transpose.
// #include "../common/project.wgsl"
// #include "../common/walk.wgsl"

@group(1) @binding(4) var<storage, read_write> normals: array<vec4f>;

fn largest(v: vec3f) -> f32 {
  return max(max(abs(v.x), abs(v.y)), max(abs(v.z), LEAST_NORMAL));
}

// The same direction with no component above 1, so that products neither overflow nor vanish.
fn tamed(v: vec3f) -> vec3f {
  return v / largest(v);
}

// A positive multiple of the inverse transpose: the cofactors, times the sign of the determinant.
fn normalMatrix(m: mat3x3f) -> mat3x3f {
  let s = m * (1.0 / max(largest(m[0]), max(largest(m[1]), largest(m[2]))));
  let cofactors = mat3x3f(cross(s[1], s[2]), cross(s[2], s[0]), cross(s[0], s[1]));
  return cofactors * select(1.0, -1.0, dot(s[0], cofactors[0]) < 0.0);
}

// The unit vector along M n; zeros where there is none.
fn turnNormal(m: mat3x3f, n: vec3f) -> vec3f {
  let turned = m * tamed(n);
  return select(vec3f(), normalize(tamed(turned)), largest(turned) > LEAST_NORMAL);
}

@compute @workgroup_size(THREADS)
fn normalPass(@builtin(global_invocation_id) id: vec3u) {
  var walk = walkOf(id.x);
  let toView = mat3x3f(view.normalMatrix[0].xyz, view.normalMatrix[1].xyz, view.normalMatrix[2].xyz);
  var toModel: mat3x3f;
  var finite = true;
  if INSTANCE_BYTES > 0u {
    let m = mat3x3f(column(walk.instance, 0u).xyz, column(walk.instance, 1u).xyz, column(walk.instance, 2u).xyz);
    finite = isFinite(m[0].xyzz) & isFinite(m[1].xyzz) & isFinite(m[2].xyzz);
    toModel = normalMatrix(m);
  }
  for (var i = 0u; i < STEPS; i++) {
    if isDone(walk) { break; }
    var n = roundedOf(ownFormat(), fetch(walk.input)).xyz;
    let valid = finite & isFinite(n.xyzz);
    if INSTANCE_BYTES > 0u { n = toModel * tamed(n); }
    normals[walk.output] = vec4f(select(vec3f(), turnNormal(toView, n), valid), 0.0);
    walk = advanced(walk);
  }
}
