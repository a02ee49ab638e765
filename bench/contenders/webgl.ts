// Does the standard job with WebGL 2's transform feedback, which captures the vertex stage's results in buffers.
import { type Contender, type Runner, Unavailable } from '../race.ts';
import {
  allocateResult,
  checkResult,
  CODE_BYTES,
  HEIGHT,
  JOB_BYTES,
  MODEL_TO_CLIP,
  WIDTH,
  WINDOW_BYTES,
  xyzwGeometry,
} from '../scene.ts';

const VERTEX_SHADER = `#version 300 es
uniform mat4 matrix;
uniform vec2 size;
layout(location = 0) in vec4 position;
out vec4 window;
flat out uint code;
void main() {
  vec4 clip = matrix * position;
  code = uint(clip.x < -clip.w)
    | uint(clip.x > clip.w) << 1
    | uint(clip.y < -clip.w) << 2
    | uint(clip.y > clip.w) << 3
    | uint(clip.z < 0.0) << 4
    | uint(clip.z > clip.w) << 5
    | uint(clip.w <= 0.0) << 6;
  vec3 ndc = clip.xyz / clip.w;
  window = clip.w > 0.0 ? vec4((ndc.xy * vec2(0.5, -0.5) + 0.5) * size, ndc.z, 1.0 / clip.w) : vec4(0.0);
}`;
const FRAGMENT_SHADER = '#version 300 es\nvoid main() {}';

function attachShader(gl: WebGL2RenderingContext, program: WebGLProgram, type: GLenum, source: string): void {
  const shader = gl.createShader(type)!;
  gl.shaderSource(shader, source);
  gl.compileShader(shader);
  gl.attachShader(program, shader);
}

function createProgram(gl: WebGL2RenderingContext): WebGLProgram {
  const program = gl.createProgram();
  attachShader(gl, program, gl.VERTEX_SHADER, VERTEX_SHADER);
  attachShader(gl, program, gl.FRAGMENT_SHADER, FRAGMENT_SHADER);
  gl.transformFeedbackVaryings(program, ['window', 'code'], gl.SEPARATE_ATTRIBS);
  gl.linkProgram(program);
  return program;
}

/** Creates a buffer of `size` bytes, and binds it to capture the varying at `index`. */
function createFeedbackBuffer(gl: WebGL2RenderingContext, index: number, size: number): WebGLBuffer {
  const buffer = gl.createBuffer();
  gl.bindBufferBase(gl.TRANSFORM_FEEDBACK_BUFFER, index, buffer);
  gl.bufferData(gl.TRANSFORM_FEEDBACK_BUFFER, size, gl.DYNAMIC_COPY);
  return buffer;
}

function readFeedbackBuffer(gl: WebGL2RenderingContext, buffer: WebGLBuffer, into: ArrayBufferView): void {
  gl.bindBuffer(gl.TRANSFORM_FEEDBACK_BUFFER, buffer);
  gl.getBufferSubData(gl.TRANSFORM_FEEDBACK_BUFFER, 0, into);
}

function setUp(xyzw: Float32Array): Runner {
  const vertexCount = xyzw.length / 4;
  const gl = document.createElement('canvas').getContext('webgl2', { powerPreference: 'high-performance' });
  if (!gl) throw new Unavailable('there is no WebGL 2');

  const program = createProgram(gl);
  gl.useProgram(program);
  gl.uniform2f(gl.getUniformLocation(program, 'size'), WIDTH, HEIGHT);
  const matrixLocation = gl.getUniformLocation(program, 'matrix');

  // Upload the positions.
  gl.bindBuffer(gl.ARRAY_BUFFER, gl.createBuffer());
  gl.bufferData(gl.ARRAY_BUFFER, xyzw, gl.STATIC_DRAW);
  gl.enableVertexAttribArray(0);
  gl.vertexAttribPointer(0, 4, gl.FLOAT, false, 0, 0);

  // Capture the outputs, and draw nothing.
  gl.bindTransformFeedback(gl.TRANSFORM_FEEDBACK, gl.createTransformFeedback());
  const window = createFeedbackBuffer(gl, 0, WINDOW_BYTES * vertexCount);
  const codes = createFeedbackBuffer(gl, 1, CODE_BYTES * vertexCount);
  gl.enable(gl.RASTERIZER_DISCARD);

  return {
    run(repeats) {
      for (let i = 0; i < repeats; i++) {
        gl.uniformMatrix4fv(matrixLocation, false, MODEL_TO_CLIP);
        gl.beginTransformFeedback(gl.POINTS);
        gl.drawArrays(gl.POINTS, 0, vertexCount);
        gl.endTransformFeedback();
        gl.flush();
      }
      // gl.finish does not wait in a browser. Reading one word does.
      readFeedbackBuffer(gl, codes, new Uint32Array(1));
    },
    check() {
      const result = allocateResult(vertexCount);
      readFeedbackBuffer(gl, window, result.window);
      readFeedbackBuffer(gl, codes, result.codes);
      checkResult(xyzwGeometry(xyzw), result);
    },
    dispose: () => gl.getExtension('WEBGL_lose_context')?.loseContext(),
  };
}

export function webglFeedback(xyzw: Float32Array): Contender {
  return { name: 'WebGL 2 transform feedback', role: 'peer', bytes: JOB_BYTES, setUp: () => setUp(xyzw) };
}
