// Shades the faces of a job's `clip` and `normals`. The normals are in VRC, so the lights move with the camera.

const ALBEDO = vec3f(0.2, 0.74, 0.52);
const AMBIENT = 0.06;
const KEY_DIRECTION = vec3f(-0.2, 0.8, 0.55);
const KEY_STRENGTH = 0.8;
const FILL_DIRECTION = vec3f(0.6, 0.1, 0.8);
const FILL_COLOUR = vec3f(0.24, 0.26, 0.36);
// The highlight is brightest where the normal points this way.
const HIGHLIGHT_NORMAL = vec3f(-0.12, 0.45, 0.88);
const HIGHLIGHT_STRENGTH = 0.15;
const SHININESS = 60.0;
const GAMMA = 2.2;

// Below 1, this darkens the faces for a light background.
override exposure = 1.0;

struct Varyings {
  @builtin(position) position: vec4f,
  @location(0) normal: vec3f,
}

@vertex
fn place(@location(0) clip: vec4f, @location(1) normal: vec4f) -> Varyings {
  return Varyings(clip, normal.xyz);
}

// A file may wind its faces either way, or be open, so both sides are lit: the normal is turned to the side
// that is seen.
fn normalTowardsEye(given: vec3f, isFront: bool) -> vec3f {
  // The small offset gives a direction to a normal of zero.
  let normal = normalize(given + vec3f(0.0, 0.0, 1e-9));
  // Near an outline, the sign of z does not say which side is seen, so the winding decides.
  let isNearOutline = abs(normal.z) <= 0.5;
  let facesEye = select(normal.z > 0.0, isFront, isNearOutline);
  return select(-normal, normal, facesEye);
}

fn cosineTo(normal: vec3f, direction: vec3f) -> f32 {
  return max(dot(normal, normalize(direction)), 0.0);
}

@fragment
fn shade(in: Varyings, @builtin(front_facing) isFront: bool) -> @location(0) vec4f {
  let normal = normalTowardsEye(in.normal, isFront);
  let key = cosineTo(normal, KEY_DIRECTION);
  let fill = cosineTo(normal, FILL_DIRECTION);
  let highlight = pow(cosineTo(normal, HIGHLIGHT_NORMAL), SHININESS);
  let light = AMBIENT + KEY_STRENGTH * key * key + FILL_COLOUR * fill * fill;
  let colour = ALBEDO * light + HIGHLIGHT_STRENGTH * highlight;
  return vec4f(pow(exposure * colour, vec3f(1.0 / GAMMA)), 1.0);
}
