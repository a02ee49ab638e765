// The buffers of `clipped` that both cut.wgsl and clipped.wgsl write. Each has an element for every corner of a piece.

@group(1) @binding(6) var<storage, read_write> pieceClip: array<vec4f>;
@group(1) @binding(8) var<storage, read_write> pieceWeights: array<vec4f>;

// Between the two kernels, an element of `pieceClip` may stand for one of the primitive's own vertices. The buffer is
// the user's and has no spare field, so a w of 0 marks these: every real corner's w is above 0.
fn vertexPlaceholder(corner: u32) -> vec4f {
  return vec4f(f32(corner), 0.0, 0.0, 0.0);
}

fn isPlaceholder(position: vec4f) -> bool {
  return position.w == 0.0;
}

fn placeholderCorner(position: vec4f) -> u32 {
  return u32(position.x);
}
