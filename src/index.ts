// The public API. Every name here is kept for good.

// The pipeline
export { transformCpu } from './cpu/fast.ts';
export { type CpuJob, prepareCpu } from './cpu/job.ts';
export { transformReference } from './cpu/reference.ts';
export { combine, type Combined, type Part } from './geometry/combine.ts';
export type { Format } from './geometry/formats.ts';
export type { Attribute, Geometry, IndexBuffer, InstanceBuffer } from './geometry/geometry.ts';
export type {
  Bounds,
  Clipped,
  Nearest,
  Output,
  OutputOptions,
  Outputs,
  Picked,
  Result,
  TransformOptions,
} from './geometry/outputs.ts';
export type { JobUpdate } from './geometry/update.ts';
export { prepareDepthPyramid } from './gpu/depth-pyramid.ts';
export { createEngine, type Engine, type EngineOptions } from './gpu/engine.ts';
export type { Job, JobBuffers, PrepareOptions } from './gpu/job.ts';
export type { StreamOptions } from './gpu/stream.ts';
export { ClipspaceError, type ErrorCode } from './math/error.ts';
export type { Mismatch, Verdict } from './parity/report.ts';
export { verify, type VerifyOptions } from './parity/verify.ts';

// Viewing
export { ClipCode } from './viewing/clip-code.ts';
export type { Convention } from './viewing/conventions.ts';
export { lookAt, viewOrientation, type ViewOrientationOptions } from './viewing/orientation.ts';
export { pickRay, unproject, viewVolumePlanes } from './viewing/picking.ts';
export {
  frustum,
  oblique,
  type ObliqueOptions,
  orthographic,
  perspective,
  type PerspectiveOptions,
  viewMapping,
  type ViewMappingOptions,
  type VolumeOptions,
} from './viewing/projection.ts';
export { composite, type DepthPyramid, type View, type Viewport } from './viewing/view.ts';
export { type Rectangle, windowToViewport } from './viewing/window.ts';
export { type WorkstationOptions, workstationTransformation } from './viewing/workstation.ts';

// Modelling
export { flattenHierarchy, type HierarchyNode } from './math/hierarchy.ts';
export {
  mirror,
  rotation,
  rotationBetween,
  rotationBetweenPairs,
  scaling,
  shear,
  type ShearOptions,
  translation,
} from './math/modelling.ts';
export { decomposeRigid, type Screw } from './math/screw.ts';

// Matrices
export { fromHomogeneous2d, withFixedPoint, withImage, withTranslation } from './math/affine.ts';
export {
  addScaled,
  crossMatrix,
  determinant,
  formatMatrix,
  fromRowMajor,
  identity,
  invert,
  isAffine,
  isOrthogonal,
  isRightHanded,
  linearPart,
  multiply,
  tensor,
  toRowMajor,
  trace,
  transpose,
} from './math/matrix.ts';
export {
  transformHomogeneous,
  transformNormal,
  transformPlane,
  transformPoint,
  transformVector,
} from './math/transform.ts';

// Points and vectors
export {
  type Cylindrical,
  fromCylindrical,
  fromHomogeneous,
  fromSpherical,
  isAtInfinity,
  isProjectivelyEqual,
  pointAtInfinity,
  type Spherical,
  toCylindrical,
  toHomogeneous,
  toSpherical,
} from './math/coordinates.ts';
export {
  affineCombination,
  centroid,
  collinearRatio,
  displace,
  displacement,
  distance,
  farthestPoint,
  isCoincident,
  point,
  vectorCombination,
} from './math/point.ts';
export type * from './math/types.ts';
export {
  add,
  angleBetween,
  arbitraryNormal,
  cross,
  decomposeVector,
  dot,
  type Frame,
  isParallel,
  magnitude,
  normalize,
  orthonormalFrame,
  scale,
  subtract,
  vector,
} from './math/vector.ts';

// Queries
export {
  coneNormal,
  containingSphere,
  cylinderNormal,
  distanceToLine,
  type Intersection,
  intersectLinePlane,
  isOnLine,
  isOnPlane,
  planeThrough,
  signedDistanceToPlane,
} from './math/queries.ts';
