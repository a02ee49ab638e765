// Takes normals to VRC, by the inverse transpose. One that is not finite, or whose instance is not, becomes zeros.
// #include "../common/vertices/project.wgsl"
// #include "../common/vertices/walk.wgsl"
// #include "../stages/normal.wgsl"

@group(1) @binding(4) var<storage, read_write> normals: array<vec4f>;

@compute @workgroup_size(THREADS)
fn normalPass(@builtin(global_invocation_id) id: vec3u) {
  noteTotal(id.x);
  var walk = startWalk(id.x);
  let toView = mat3x3f(view.normalMatrix[0].xyz, view.normalMatrix[1].xyz, view.normalMatrix[2].xyz);
  var toModel: mat3x3f;
  var matrixIsFinite = true;
  if INSTANCE_BYTES > 0u {
    let x = matrixColumn(walk.instance, 0u).xyz;
    let y = matrixColumn(walk.instance, 1u).xyz;
    let z = matrixColumn(walk.instance, 2u).xyz;
    // `isFinite` takes four numbers, so one is repeated.
    matrixIsFinite = isFinite(x.xyzz) & isFinite(y.xyzz) & isFinite(z.xyzz);
    toModel = buildNormalMatrix(mat3x3f(x, y, z)).cofactors;
  }
  for (; !isDone(walk); walk = advanced(walk)) {
    var n = decodeF32(kernelFormat(), fetch(walk.input)).xyz;
    let isValid = matrixIsFinite & isFinite(n.xyzz);
    if INSTANCE_BYTES > 0u { n = toModel * rescaled(n); }
    normals[walk.output] = vec4f(select(vec3f(), turnNormal(toView, n), isValid), 0.0);
  }
}
