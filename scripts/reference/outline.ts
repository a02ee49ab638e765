// The order of the reference. `npm run docs` fails if an export has no place in it.

export interface Section {
  title: string;
  /** A link to the page of the manual that explains the subject. */
  guide: string;
  /** The names of its exports, in order, with spaces between them. */
  names: string;
}

export const OUTLINE: Section[] = [
  {
    title: 'On the GPU',
    guide: '[Embedding](embedding.md)',
    names: `createEngine EngineOptions Engine StreamOptions PrepareOptions Job JobBuffers JobUpdate
      prepareDepthPyramid DepthPyramid`,
  },
  {
    title: 'On the CPU',
    guide: '[A job on the CPU](embedding.md#a-job-on-the-cpu)',
    names: 'transformCpu prepareCpu CpuJob transformReference',
  },
  {
    title: 'Geometries',
    guide: '[Layouts](embedding.md#layouts) and [Scenes that move](scenes.md)',
    names: 'Geometry Attribute Format IndexBuffer InstanceBuffer combine Part Combined',
  },
  {
    title: 'Views',
    guide: '[A view](conventions.md#a-view)',
    names: 'View Viewport Convention composite unproject pickRay viewVolumePlanes',
  },
  {
    title: 'Results',
    guide:
      '[Outputs](conventions.md#outputs), [Clipping](clipping.md) and [Picking and selection](picking.md)',
    names: 'Outputs Output Result OutputOptions TransformOptions ClipCode Clipped Bounds Picked Nearest',
  },
  {
    title: 'Verification',
    guide: '[Precision](precision.md)',
    names: 'verify VerifyOptions Verdict Mismatch',
  },
  {
    title: 'Errors',
    guide: '[Errors](errors.md)',
    names: 'ClipspaceError ErrorCode',
  },
  {
    title: 'Cameras and projections',
    guide: '[Viewing](mathematics.md#viewing)',
    names: `lookAt perspective PerspectiveOptions frustum orthographic VolumeOptions oblique ObliqueOptions
      windowToViewport Rectangle`,
  },
  {
    title: 'PHIGS viewing',
    guide: '[PHIGS](mathematics.md#phigs)',
    names: `viewOrientation ViewOrientationOptions viewMapping ViewMappingOptions
      workstationTransformation WorkstationOptions`,
  },
  {
    title: 'Modelling transforms',
    guide: '[Matrices](mathematics.md#matrices)',
    names: `translation scaling rotation rotationBetween rotationBetweenPairs mirror shear ShearOptions
      decomposeRigid Screw flattenHierarchy HierarchyNode`,
  },
  {
    title: 'Building matrices',
    guide: '[Matrices](mathematics.md#matrices)',
    names: `identity fromRowMajor tensor crossMatrix addScaled withTranslation withFixedPoint withImage
      fromHomogeneous2d Mat4 Mat4Like Mat3 Mat3Like`,
  },
  {
    title: 'Using matrices',
    guide: '[Matrices](mathematics.md#matrices)',
    names: `multiply invert transpose trace determinant linearPart
      transformPoint transformVector transformNormal transformPlane transformHomogeneous
      isAffine isOrthogonal isRightHanded toRowMajor formatMatrix`,
  },
  {
    title: 'Points',
    guide: '[Points and vectors](mathematics.md#points-and-vectors)',
    names: `point displacement displace distance isCoincident affineCombination vectorCombination centroid
      collinearRatio farthestPoint Point PointLike`,
  },
  {
    title: 'Vectors',
    guide: '[Points and vectors](mathematics.md#points-and-vectors)',
    names: `vector add subtract scale dot cross magnitude normalize angleBetween isParallel decomposeVector
      arbitraryNormal orthonormalFrame Frame Vector VectorLike`,
  },
  {
    title: 'Other coordinates',
    guide: '[Points and vectors](mathematics.md#points-and-vectors)',
    names: `toSpherical fromSpherical Spherical toCylindrical fromCylindrical Cylindrical
      toHomogeneous fromHomogeneous pointAtInfinity isAtInfinity isProjectivelyEqual Homogeneous`,
  },
  {
    title: 'Planes, lines and shapes',
    guide: '[Tolerances](mathematics.md#tolerances)',
    names: `planeThrough signedDistanceToPlane isOnPlane distanceToLine isOnLine intersectLinePlane Intersection
      containingSphere cylinderNormal coneNormal Plane PlaneLike Line Box`,
  },
  {
    title: 'clipspace/capture',
    guide: '[Your own shaders](shaders.md)',
    names: `capture CaptureOptions Captured prepareCapture CaptureJob
      record Recorder RecordedDraw geometryOfDraw viewOfDraw`,
  },
  {
    title: 'clipspace/testing',
    guide: '[Testing](testing.md)',
    names: 'assertVerified chromeFlags',
  },
  {
    title: 'clipspace/three',
    guide: '[three.js](three.md)',
    names: 'createPicker Picker geometryOf viewOf',
  },
  {
    title: 'clipspace/raycast',
    guide: '[three.js](three.md)',
    names: 'raycast',
  },
  {
    title: 'clipspace/wgsl',
    guide: '[Your own shaders](shaders.md)',
    names: 'wgsl packView',
  },
];
