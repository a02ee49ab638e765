// Draws a job's buffers. No vertex is transformed from the model here: every position is the job's `clip`.

struct Picture {
  fromClip: mat4x4f, // The camera's HNPC to this picture's, in WebGPU's convention.
  toEye: mat4x4f, // The camera's HNPC to this picture's VRC.
  fromCamera: mat4x4f, // Turns a normal from the camera's VRC to this picture's.
  palette: array<vec4f, 8>, // A colour, and the code bits that it stands for.
  tint: vec4f,
  plane: vec4f, // The clip plane, in the camera's HNPC.
  primitivesPerInstance: f32, // 0 for a cloud.
  verticesPerInstance: f32,
  pixel: vec2f, // Its size in NPC.
  depthCue: vec2f, // The z of the scene's middle in VRC, and the scene's size.
}

const INSIDE = 6;
const CUT = 7;

@group(0) @binding(0) var<uniform> picture: Picture;
@group(1) @binding(0) var<storage> source: array<u32>;
@group(1) @binding(1) var<storage> indices: array<u32>;
@group(1) @binding(2) var<storage> normals: array<vec4f>;
@group(1) @binding(3) var<storage> codes: array<u32>;

// A corner on a crease has no normal. Its w is then 1, and its share goes to the face's own.
fn withCrease(normal: vec4f) -> vec4f {
  return vec4f((picture.fromCamera * vec4f(normal.xyz, 0.0)).xyz, f32(dot(normal.xyz, normal.xyz) == 0.0));
}

fn eyeOf(clip: vec4f) -> vec3f {
  let eye = picture.toEye * clip;
  return eye.xyz / eye.w;
}

// Lit from both sides, since clipping opens a model up. A cloud has no normals, and darkens with distance instead.
fn shade(colour: vec3f, normal: vec4f, eye: vec3f) -> vec4f {
  let across = cross(dpdy(eye), dpdx(eye));
  if picture.primitivesPerInstance == 0.0 {
    return vec4f(colour * clamp(0.72 + (eye.z - picture.depthCue.x) / picture.depthCue.y, 0.25, 1.2), 1.0);
  }
  let face = select(vec3f(0.0, 0.0, 1.0), normalize(across), dot(across, across) > 0.0);
  let turned = normalize(normal.xyz + normal.w * select(face, -face, dot(face, normal.xyz) < 0.0));
  let n = select(-turned, turned, turned.z > -0.2);
  let key = max(dot(n, normalize(vec3f(-0.45, 0.65, 0.6))), 0.0);
  let fill = max(dot(n, normalize(vec3f(0.8, -0.15, 0.3))), 0.0);
  let gleam = pow(max(dot(n, normalize(vec3f(-0.25, 0.36, 0.9))), 0.0), 48.0);
  let rim = pow(1.0 - min(abs(n.z), 1.0), 3.0);
  let lit = colour * colour * (0.05 + 0.85 * key * key + vec3f(0.1, 0.14, 0.24) * fill + 0.35 * rim) + 0.3 * gleam;
  return vec4f(sqrt(lit * select(0.3, 1.0, turned.z > -0.2)), 1.0);
}

// The mark of a cut triangle stays bright in shadow, and keeps a little of the shading for when it is large.
fn marked(shaded: vec4f, isCut: bool) -> vec4f {
  return select(shaded, vec4f(picture.palette[CUT].rgb * (0.8 + 0.3 * shaded.g), 1.0), isCut);
}

struct Whole {
  @builtin(position) position: vec4f,
  @location(0) normal: vec4f,
  @location(1) colour: vec3f,
  @location(2) outside: f32,
  @location(3) eye: vec3f,
  @location(4) height: f32, // Over the clip plane.
}

// A point is one pixel, so each further instance adds one to a square dot, ring by ring.
fn dotOffset(i: u32) -> vec2f {
  let ring = u32(sqrt(f32(i) + 0.5));
  let along = i - ring * ring;
  let cell = vec2u(min(along, ring), min(2u * ring - along, ring));
  return vec2f((cell + 1u) / 2u) * (vec2f(cell % 2u) * 2.0 - 1.0);
}

@vertex
fn wholeVertex(
  @location(0) clip: vec4f,
  @location(1) normal: vec4f,
  @location(2) code: u32,
  @builtin(instance_index) instance: u32,
) -> Whole {
  var colour = picture.palette[INSIDE].rgb;
  for (var i = INSIDE - 1; i >= 0; i--) {
    colour = select(colour, picture.palette[i].rgb, (code & u32(picture.palette[i].a)) != 0u);
  }
  let position = picture.fromClip * clip;
  let shift = vec4f(dotOffset(instance) * picture.pixel * position.w, 0.0, 0.0);
  return Whole(position + shift, withCrease(normal), colour, f32(code != 0u), eyeOf(clip), dot(picture.plane, clip));
}

// A triangle with corners both inside and outside is one that the clipper cuts.
@fragment
fn wholeFragment(in: Whole) -> @location(0) vec4f {
  let isCut = in.outside > 0.001 && in.outside < 0.999;
  return marked(shade(in.colour, in.normal, in.eye), isCut);
}

struct Piece {
  @builtin(position) position: vec4f,
  @location(0) weights: vec3f,
  @location(1) @interpolate(flat, either) number: u32,
  @location(2) eye: vec3f,
}

@vertex
fn pieceVertex(@location(0) clip: vec4f, @location(1) weights: vec4f, @builtin(vertex_index) i: u32) -> Piece {
  return Piece(picture.fromClip * clip, weights.xyz, i / 3u, eyeOf(clip));
}

// `source` names the triangle that a piece came from, and `weights` interpolates any attribute of its corners.
@fragment
fn pieceFragment(in: Piece) -> @location(0) vec4f {
  let primitive = source[in.number];
  let first = 3u * (primitive % u32(picture.primitivesPerInstance));
  let base = primitive / u32(picture.primitivesPerInstance) * u32(picture.verticesPerInstance);
  let corners = base + vec3u(indices[first], indices[first + 1u], indices[first + 2u]);
  let normal = mat3x4f(withCrease(normals[corners.x]), withCrease(normals[corners.y]), withCrease(normals[corners.z])) * in.weights;
  let isCut = (codes[corners.x] | codes[corners.y] | codes[corners.z]) != 0u;
  return marked(shade(picture.palette[INSIDE].rgb, normal, in.eye), isCut);
}

// What the lasso holds is drawn again in another colour, and as it was lit.
@fragment
fn tintFragment(in: Whole) -> @location(0) vec4f {
  let shaded = shade(picture.tint.rgb, in.normal, in.eye);
  if in.height < 0.0 {
    discard;
  }
  return shaded;
}
