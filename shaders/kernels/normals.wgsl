// Normals to VRC, by the inverse transpose.
// #include "../common/vertices/project.wgsl"
// #include "../common/vertices/walk.wgsl"
// #include "../stages/normal.wgsl"

@group(1) @binding(4) var<storage, read_write> normals: array<vec4f>;

@compute @workgroup_size(THREADS)
fn normalPass(@builtin(global_invocation_id) id: vec3u) {
  noteTotal(id.x);
  var walk = walkOf(id.x);
  let toView = mat3x3f(view.normalMatrix[0].xyz, view.normalMatrix[1].xyz, view.normalMatrix[2].xyz);
  var toModel: mat3x3f;
  var finite = true;
  if INSTANCE_BYTES > 0u {
    let m = mat3x3f(column(walk.instance, 0u).xyz, column(walk.instance, 1u).xyz, column(walk.instance, 2u).xyz);
    finite = isFinite(m[0].xyzz) & isFinite(m[1].xyzz) & isFinite(m[2].xyzz);
    toModel = normalMatrixOf(m).turn;
  }
  for (; !isDone(walk); walk = advanced(walk)) {
    var n = roundedOf(ownFormat(), fetch(walk.input)).xyz;
    let valid = finite & isFinite(n.xyzz);
    if INSTANCE_BYTES > 0u { n = toModel * rescaled(n); }
    normals[walk.output] = vec4f(select(vec3f(), turnNormal(toView, n), valid), 0.0);
  }
}
