// The usual mistakes of a vertex shader, each as the view that a shader with that mistake really draws.
import { createDecoder } from '../geometry/decode.ts';
import { buildMesh, type Mesh } from '../geometry/mesh.ts';
import { identity, multiplyInto, transpose } from '../math/matrix.ts';
import { pullBackPlane } from '../math/transform.ts';
import type { Mat4, Mat4Like } from '../math/types.ts';
import { compositeTerms } from '../parity/expected-vertex.ts';
import { lookUpConvention } from '../viewing/conventions.ts';
import { composite, type View } from '../viewing/view.ts';
import { fitAspects } from './aspect.ts';
import type { Failure } from './failure.ts';

/** What a shader may have drawn. */
export interface Drawing {
  view: View;
  /** By default it is the caller's mesh. */
  mesh?: Mesh;
  /** These are the magnitudes that the shader's rounding scales with, where they are not those of `view`. */
  terms?: Mat4;
}

export interface Mistake {
  /** This names the mistake, and says what to look for. */
  description: string;
  /** The mistake explains a result that matches any one of these. */
  drawings: Drawing[];
}

const FACTORS = ['projection', 'orientation', 'model'] as const;
type Factor = (typeof FACTORS)[number];

/** A shader may hold any of these products as one matrix. */
const PRODUCTS: Factor[][] = [
  ['projection', 'orientation', 'model'],
  ['projection', 'orientation'],
  ['orientation', 'model'],
];

const TRANSPOSE_ADVICE = 'WGSL reads a matrix column by column, and multiplies as matrix * vector.';

function areEqual(a: Mat4Like, b: Mat4Like): boolean {
  return Array.from(a).every((entry, i) => entry === b[i]);
}

/** Lists the view's matrices, leaving out any that is the identity. */
export function listFactors(view: View): Factor[] {
  return FACTORS.filter((name) => view[name] && !areEqual(view[name], identity()));
}

/** Multiplies some of a view's matrices. The result may overflow, which `multiply` would refuse. */
function multiplyFactors(view: View, names: readonly Factor[]): Mat4 {
  const product = identity();
  for (const name of names) multiplyInto(product, product, Float64Array.from(view[name]!));
  return product;
}

/** Replaces neighbouring matrices of a view with the transpose of their product. */
function transposeProduct(view: View, names: Factor[]): View {
  const transposed = { ...view };
  for (const name of names) transposed[name] = identity();
  transposed[names[0]] = transpose(multiplyFactors(view, names));
  return transposed;
}

/** A shader that transposes a product still clips to the same planes, and still rounds each factor. */
function drawTransposedProduct({ view, separate }: Failure, names: Factor[]): Drawing {
  const drawn = transposeProduct(view, names);
  if (names.includes('model')) {
    drawn.clipPlanes = view.clipPlanes?.map((plane) => pullBackPlane(view.model!, plane));
  }
  if (!separate) return { view: drawn };

  const magnitudes = { ...view };
  for (const name of names) magnitudes[name] = Float64Array.from(view[name]!, Math.abs);
  return { view: drawn, terms: compositeTerms(transposeProduct(magnitudes, names)) };
}

function transposeInstances(mesh: Mesh): Mesh {
  const { count, bytes } = mesh.instances!;
  const decode = createDecoder(mesh.instances!);
  const matrices = bytes === 8 ? new Float64Array(16 * count) : new Float32Array(16 * count);
  const matrix = identity();
  for (let instance = 0; instance < count; instance++) {
    decode(instance, 1, matrix);
    for (let row = 0; row < 4; row++) {
      for (let column = 0; column < 4; column++) {
        matrices[16 * instance + 4 * column + row] = matrix[4 * row + column];
      }
    }
  }
  const positions = { data: new Float32Array(3), format: 'float32x3' } as const;
  return { ...mesh, instances: buildMesh({ positions, instances: matrices }).instances };
}

function listTransposes(failure: Failure): Mistake[] {
  const { view, mesh } = failure;
  const mistakes: Mistake[] = [];
  const add = (what: string, drawing: Drawing): void => {
    mistakes.push({ description: `${what} is transposed. ${TRANSPOSE_ADVICE}`, drawings: [drawing] });
  };

  const factors = listFactors(view);
  const asymmetric = factors.filter((name) => !areEqual(view[name]!, transpose(view[name]!)));
  const allTransposed = { ...view };
  for (const name of asymmetric) {
    allTransposed[name] = transpose(view[name]!);
    add(`The ${name} matrix`, { view: { ...view, [name]: allTransposed[name] } });
  }
  if (asymmetric.length > 1) add("Each of the view's matrices", { view: allTransposed });

  // Without the identities, two of the products may be the same.
  const products = new Map<string, Factor[]>();
  for (const product of PRODUCTS) {
    const names = product.filter((name) => factors.includes(name));
    if (names.length > 1) products.set(names.join(' × '), names);
  }
  for (const [label, names] of products) add(`The product ${label}`, drawTransposedProduct(failure, names));

  if (mesh.instances) add("Each instance's matrix", { view, mesh: transposeInstances(mesh) });
  return mistakes;
}

/** Draws the view with one coordinate c of NPC changed to scale × c + offset. */
function drawRemapped({ view, separate }: Failure, axis: number, scale: number, offset: number): Drawing {
  const remap = identity();
  remap[5 * axis] = scale;
  remap[12 + axis] = offset;
  const projection = multiplyInto(identity(), remap, Float64Array.from(view.projection));

  // The shader may do this as a last step, which rounds again and cancels no earlier error. So twice the sum of the
  // magnitudes is allowed.
  const magnitudes = separate ? compositeTerms(view) : composite(view).map(Math.abs);
  const allowance = remap.map((entry) => 2 * Math.abs(entry));
  return { view: { ...view, projection }, terms: multiplyInto(identity(), allowance, magnitudes) };
}

function buildFlippedY(failure: Failure): Mistake {
  const { min, max } = lookUpConvention(failure.view.convention);
  return {
    description:
      'The y axis is flipped. Look for a negated y in the shader or its projection, or a window y that is measured from the other edge.',
    drawings: [drawRemapped(failure, 1, -1, min[1] + max[1])],
  };
}

function buildWrongDepthRange(failure: Failure): Mistake {
  const { min, nearIsHigh } = lookUpConvention(failure.view.convention);
  const wantsOpenGl = min[2] === -1;
  const drawing = wantsOpenGl ? drawRemapped(failure, 2, 0.5, 0.5) : drawRemapped(failure, 2, 2, -1);
  const drawings = [drawing];
  // OpenGL's own projection has the near plane at -1, whichever end the view has it at.
  if (nearIsHigh) drawings.push(drawRemapped(failure, 2, -2, 1));
  // A pipeline that follows the other convention throughout has its window y too. In `window` alone, that is all it has.
  const { clip, ndc, window } = failure.wrongPositions;
  if (window && (clip || ndc) && !nearIsHigh) {
    drawings.push({ ...drawing, view: { ...drawing.view, convention: wantsOpenGl ? 'webgpu' : 'opengl' } });
  }

  const ranges = wantsOpenGl
    ? "WebGPU's depth range, 0 to 1, where the view has OpenGL's, -1 to 1"
    : "OpenGL's depth range, -1 to 1, where the view has 0 to 1";
  return {
    description: `The result has ${ranges}. Build the projection for the view's convention.`,
    drawings,
  };
}

function listWrongAspects(failure: Failure): Mistake[] {
  const round = (value: number): number => Number(value.toPrecision(5));
  return fitAspects(failure).map(({ stretch, centre, viewAspect }) => ({
    description:
      `The aspect is wrong. The result fits an aspect of ${round(viewAspect / stretch)}, and the view's projection ` +
      `has ${round(viewAspect)}, so x is scaled by ${round(stretch)}.`,
    drawings: [drawRemapped(failure, 0, stretch, centre * (1 - stretch))],
  }));
}

/** Lists the mistakes that a shader could make with this view. None has been tried against the result yet. */
export function listMistakes(failure: Failure): Mistake[] {
  return [
    ...listTransposes(failure),
    buildFlippedY(failure),
    buildWrongDepthRange(failure),
    ...listWrongAspects(failure),
  ];
}
