struct Camera {
  projection: mat4x4f,
  orientation: mat4x4f,
  model: mat4x4f,
}

@group(0) @binding(0) var<uniform> camera: Camera;

@vertex
fn main(@location(0) position: vec3f) -> @builtin(position) vec4f {
  return camera.projection * camera.orientation * camera.model * vec4f(position, 1.0);
}
