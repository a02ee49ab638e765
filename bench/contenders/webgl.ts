// WebGL 2 transform feedback: the vertex stage's results captured in buffers, with the rasteriser off.
import { type Runner, Unavailable } from '../race.ts';
import { demandVerified, geometryOf, HEIGHT, MATRIX, WIDTH } from '../scene.ts';

const VERTEX = `#version 300 es
uniform mat4 matrix;
uniform vec2 size;
layout(location = 0) in vec4 position;
out vec4 window;
flat out uint code;
void main() {
  vec4 c = matrix * position;
  code = uint(c.x < -c.w) | uint(c.x > c.w) << 1 | uint(c.y < -c.w) << 2 | uint(c.y > c.w) << 3
    | uint(c.z < 0.0) << 4 | uint(c.z > c.w) << 5 | uint(c.w <= 0.0) << 6;
  vec3 n = c.xyz / c.w;
  window = c.w > 0.0 ? vec4((n.xy * vec2(0.5, -0.5) + 0.5) * size, n.z, 1.0 / c.w) : vec4(0.0);
}`;
const FRAGMENT = '#version 300 es\nvoid main() {}';

export function setUp(_: unknown, xyzw: Float32Array): Runner {
  const gl = document.createElement('canvas').getContext('webgl2', { powerPreference: 'high-performance' });
  if (!gl) throw new Unavailable('there is no WebGL 2');
  const program = gl.createProgram();
  for (const [type, source] of [
    [gl.VERTEX_SHADER, VERTEX],
    [gl.FRAGMENT_SHADER, FRAGMENT],
  ] as const) {
    const shader = gl.createShader(type)!;
    gl.shaderSource(shader, source);
    gl.compileShader(shader);
    gl.attachShader(program, shader);
  }
  gl.transformFeedbackVaryings(program, ['window', 'code'], gl.SEPARATE_ATTRIBS);
  gl.linkProgram(program);
  gl.useProgram(program);
  gl.uniform2f(gl.getUniformLocation(program, 'size'), WIDTH, HEIGHT);
  const matrix = gl.getUniformLocation(program, 'matrix');
  gl.bindBuffer(gl.ARRAY_BUFFER, gl.createBuffer());
  gl.bufferData(gl.ARRAY_BUFFER, xyzw, gl.STATIC_DRAW);
  gl.enableVertexAttribArray(0);
  gl.vertexAttribPointer(0, 4, gl.FLOAT, false, 0, 0);
  gl.bindTransformFeedback(gl.TRANSFORM_FEEDBACK, gl.createTransformFeedback());
  const outputs = [xyzw.byteLength, xyzw.length].map((size, index) => {
    const buffer = gl.createBuffer();
    gl.bindBufferBase(gl.TRANSFORM_FEEDBACK_BUFFER, index, buffer);
    gl.bufferData(gl.TRANSFORM_FEEDBACK_BUFFER, size, gl.DYNAMIC_COPY);
    return buffer;
  });
  gl.enable(gl.RASTERIZER_DISCARD);
  const read = <T extends ArrayBufferView>(index: number, into: T): T => {
    gl.bindBuffer(gl.TRANSFORM_FEEDBACK_BUFFER, outputs[index]);
    gl.getBufferSubData(gl.TRANSFORM_FEEDBACK_BUFFER, 0, into);
    return into;
  };

  return {
    run(repeats) {
      for (let i = 0; i < repeats; i++) {
        gl.uniformMatrix4fv(matrix, false, MATRIX);
        gl.beginTransformFeedback(gl.POINTS);
        gl.drawArrays(gl.POINTS, 0, xyzw.length / 4);
        gl.endTransformFeedback();
        gl.flush();
      }
      // gl.finish does not wait in a browser. Reading one word does.
      read(1, new Uint32Array(1));
    },
    check: () =>
      demandVerified(geometryOf(xyzw), {
        window: read(0, new Float32Array(xyzw.length)),
        codes: read(1, new Uint32Array(xyzw.length / 4)),
      }),
    dispose: () => gl.getExtension('WEBGL_lose_context')?.loseContext(),
  };
}
