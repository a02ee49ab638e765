// Draws a job's buffers. No vertex is transformed from the model here: every position is the job's `clip`.
// There are two pictures, the camera's and one from outside. "Eye" is the VRC of the picture that is being drawn.

struct PaletteEntry {
  colour: vec4f,
  // A vertex takes this colour if its clip code has any of these bits.
  codeBits: u32,
}

struct Picture {
  // This takes the camera's HNPC to this picture's, in WebGPU's convention.
  clipToPicture: mat4x4f,
  // This takes the camera's HNPC to this picture's VRC.
  clipToEye: mat4x4f,
  // This turns a normal from the camera's VRC to this picture's.
  cameraToEye: mat4x4f,
  palette: array<PaletteEntry, 8>,
  tint: vec4f,
  // The plane is in the camera's HNPC.
  clipPlane: vec4f,
  // The size is in NPC.
  pixelSize: vec2f,
  // The z is in this picture's VRC.
  sceneMiddleZ: f32,
  sceneSize: f32,
  isCloud: u32,
  trianglesPerInstance: u32,
  verticesPerInstance: u32,
}

// These are the last two entries of the palette in palette.ts.
const INSIDE_ENTRY = 6;
const CUT_ENTRY = 7;

// A normal with less z than this is on a back face. It is below 0 because a smooth normal tips over near an outline.
const BACK_FACE_Z = -0.2;

@group(0) @binding(0) var<uniform> picture: Picture;
@group(1) @binding(0) var<storage> sourceTriangles: array<u32>;
@group(1) @binding(1) var<storage> indices: array<u32>;
@group(1) @binding(2) var<storage> normals: array<vec4f>;
@group(1) @binding(3) var<storage> codes: array<u32>;

fn eyePosition(clip: vec4f) -> vec3f {
  let eye = picture.clipToEye * clip;
  return eye.xyz / eye.w;
}

// Gives a corner's part in the normals across its face, to be interpolated: xyz is its own normal in VRC, and w is the
// weight of the face's normal. A corner on a crease has no normal, so it gives all its weight to the face's.
fn normalBlend(normal: vec4f) -> vec4f {
  let isOnCrease = dot(normal.xyz, normal.xyz) == 0.0;
  let eyeNormal = picture.cameraToEye * vec4f(normal.xyz, 0.0);
  return vec4f(eyeNormal.xyz, select(0.0, 1.0, isOnCrease));
}

// Turns an interpolated `normalBlend` into a unit normal. `faceCross` is along the face's normal, or is zero.
fn resolveNormal(blend: vec4f, faceCross: vec3f) -> vec3f {
  let faceNormal = select(vec3f(0.0, 0.0, 1.0), normalize(faceCross), dot(faceCross, faceCross) > 0.0);
  let alignedFaceNormal = select(faceNormal, -faceNormal, dot(faceNormal, blend.xyz) < 0.0);
  return normalize(blend.xyz + blend.w * alignedFaceNormal);
}

// Lights a surface from both sides, since clipping opens a model up. The lights are fixed to the eye, and their
// numbers are a matter of taste. Squaring the colour, and taking the root at the end, stands in for gamma.
fn lightSurface(colour: vec3f, normal: vec3f) -> vec3f {
  let isFront = normal.z > BACK_FACE_Z;
  let n = select(-normal, normal, isFront);
  let ambient = 0.05;
  let key = max(dot(n, normalize(vec3f(-0.45, 0.65, 0.6))), 0.0);
  let fill = max(dot(n, normalize(vec3f(0.8, -0.15, 0.3))), 0.0);
  let fillColour = vec3f(0.1, 0.14, 0.24);
  let rim = pow(1.0 - min(abs(n.z), 1.0), 3.0);
  let specular = pow(max(dot(n, normalize(vec3f(-0.25, 0.36, 0.9))), 0.0), 48.0);

  let diffuse = ambient + 0.85 * key * key + fillColour * fill + 0.35 * rim;
  let lit = colour * colour * diffuse + 0.3 * specular;
  let sideBrightness = select(0.3, 1.0, isFront);
  return sqrt(lit * sideBrightness);
}

// A cloud has no normals, so it darkens with distance instead.
fn lightCloud(colour: vec3f, eye: vec3f) -> vec3f {
  let aheadOfMiddle = (eye.z - picture.sceneMiddleZ) / picture.sceneSize;
  return colour * clamp(0.72 + aheadOfMiddle, 0.25, 1.2);
}

fn shade(colour: vec3f, blend: vec4f, eye: vec3f) -> vec4f {
  let faceCross = cross(dpdy(eye), dpdx(eye));
  if picture.isCloud != 0u {
    return vec4f(lightCloud(colour, eye), 1.0);
  }
  return vec4f(lightSurface(colour, resolveNormal(blend, faceCross)), 1.0);
}

// The mark of a cut triangle stays bright in shadow, and keeps a little of the shading for when it is large.
fn markIfCut(shaded: vec4f, isCut: bool) -> vec4f {
  let mark = picture.palette[CUT_ENTRY].colour.rgb * (0.8 + 0.3 * shaded.g);
  return select(shaded, vec4f(mark, 1.0), isCut);
}

// The entries are tried from the last to the first, so the first that matches wins.
fn codeColour(code: u32) -> vec3f {
  var colour = picture.palette[INSIDE_ENTRY].colour.rgb;
  for (var i = INSIDE_ENTRY - 1; i >= 0; i--) {
    let entry = picture.palette[i];
    colour = select(colour, entry.colour.rgb, (code & entry.codeBits) != 0u);
  }
  return colour;
}

// A point is one pixel, so a larger dot is drawn as several instances. This gives an instance's offset in pixels.
// The first n² instances fill a square of side n.
fn dotOffset(instance: u32) -> vec2f {
  // Each ring adds one row and one column to the square.
  let ring = u32(sqrt(f32(instance) + 0.5));
  let along = instance - ring * ring;
  let cell = vec2u(min(along, ring), min(2u * ring - along, ring));
  // Cells 0, 1, 2, 3 and so on go to 0, 1, -1, 2, which keeps the square centred.
  let reach = vec2f((cell + 1u) / 2u);
  let direction = vec2f(cell % 2u) * 2.0 - 1.0;
  return reach * direction;
}

// A whole primitive is one of the model's, which the rasteriser clips.
struct WholeVaryings {
  @builtin(position) position: vec4f,
  @location(0) normalBlend: vec4f,
  @location(1) colour: vec3f,
  // This is 1 at a corner that is outside the camera's view, and 0 at one that is inside.
  @location(2) outsideShare: f32,
  @location(3) eye: vec3f,
  // This is negative on the side of the clip plane that is cut away.
  @location(4) planeDistance: f32,
}

@vertex
fn wholeVertex(
  @location(0) clip: vec4f,
  @location(1) normal: vec4f,
  @location(2) code: u32,
  @builtin(instance_index) instance: u32,
) -> WholeVaryings {
  let position = picture.clipToPicture * clip;
  let shift = dotOffset(instance) * picture.pixelSize * position.w;

  var out: WholeVaryings;
  out.position = position + vec4f(shift, 0.0, 0.0);
  out.normalBlend = normalBlend(normal);
  out.colour = codeColour(code);
  out.outsideShare = select(0.0, 1.0, code != 0u);
  out.eye = eyePosition(clip);
  out.planeDistance = dot(picture.clipPlane, clip);
  return out;
}

@fragment
fn wholeFragment(in: WholeVaryings) -> @location(0) vec4f {
  // A triangle with corners both inside and outside is one that the clipper cuts.
  let isCut = in.outsideShare > 0.001 && in.outsideShare < 0.999;
  return markIfCut(shade(in.colour, in.normalBlend, in.eye), isCut);
}

// What the lasso holds is drawn again in another colour, and as it was lit.
@fragment
fn tintFragment(in: WholeVaryings) -> @location(0) vec4f {
  let shaded = shade(picture.tint.rgb, in.normalBlend, in.eye);
  if in.planeDistance < 0.0 {
    discard;
  }
  return shaded;
}

// A piece is a triangle of the job's `clipped` output.
struct PieceVaryings {
  @builtin(position) position: vec4f,
  // These weights interpolate any attribute of the corners of the triangle that the piece came from.
  @location(0) weights: vec3f,
  @location(1) @interpolate(flat, either) piece: u32,
  @location(2) eye: vec3f,
}

@vertex
fn pieceVertex(
  @location(0) clip: vec4f,
  @location(1) weights: vec4f,
  @builtin(vertex_index) corner: u32,
) -> PieceVaryings {
  var out: PieceVaryings;
  out.position = picture.clipToPicture * clip;
  out.weights = weights.xyz;
  out.piece = corner / 3u;
  out.eye = eyePosition(clip);
  return out;
}

// Gives the job's output vertices for a triangle, which is numbered through all the instances.
fn triangleVertices(triangle: u32) -> vec3u {
  let instance = triangle / picture.trianglesPerInstance;
  let firstIndex = 3u * (triangle % picture.trianglesPerInstance);
  let modelVertices = vec3u(indices[firstIndex], indices[firstIndex + 1u], indices[firstIndex + 2u]);
  return instance * picture.verticesPerInstance + modelVertices;
}

@fragment
fn pieceFragment(in: PieceVaryings) -> @location(0) vec4f {
  let vertices = triangleVertices(sourceTriangles[in.piece]);
  let cornerBlends = mat3x4f(
    normalBlend(normals[vertices.x]),
    normalBlend(normals[vertices.y]),
    normalBlend(normals[vertices.z]),
  );
  let shaded = shade(picture.palette[INSIDE_ENTRY].colour.rgb, cornerBlends * in.weights, in.eye);
  let isCut = (codes[vertices.x] | codes[vertices.y] | codes[vertices.z]) != 0u;
  return markIfCut(shaded, isCut);
}
