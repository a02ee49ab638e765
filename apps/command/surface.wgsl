// Shades a job's `clip` and `normals`, which are in VRC.

struct Corner {
  @builtin(position) position: vec4f,
  @location(0) normal: vec3f,
}

@vertex
fn place(@location(0) clip: vec4f, @location(1) normal: vec4f) -> Corner {
  return Corner(clip, normal.xyz);
}

// A file may wind its faces either way, or be open, so both sides are lit.
@fragment
fn shade(in: Corner, @builtin(front_facing) isFront: bool) -> @location(0) vec4f {
  let own = normalize(in.normal + vec3f(0.0, 0.0, 1e-9));
  let n = select(-own, own, select(isFront, own.z > 0.0, abs(own.z) > 0.5));
  let key = max(dot(n, normalize(vec3f(-0.2, 0.8, 0.55))), 0.0);
  let fill = max(dot(n, normalize(vec3f(0.6, 0.1, 0.8))), 0.0);
  let gleam = pow(max(dot(n, normalize(vec3f(-0.12, 0.45, 0.88))), 0.0), 60.0);
  let lit = vec3f(0.2, 0.74, 0.52) * (0.06 + 0.8 * key * key + vec3f(0.24, 0.26, 0.36) * fill * fill) + 0.15 * gleam;
  return vec4f(pow(lit, vec3f(1.0 / 2.2)), 1.0);
}
