// Holds the scene that is shown, and draws its frames: the two pictures, their overlays, the counts and the inspector.
import { showHover, showLasso } from './answers.ts';
import type { Backend, FrameReport } from './backend.ts';
import { currentCursor, currentLasso } from './cursor.ts';
import { canvases, element, find, isSwitchedOn, type PerPicture, switches } from './dom.ts';
import { findClickedVertex, showInspector } from './inspector.ts';
import type { CanvasPlace } from './orbit.ts';
import { cameraShapes, vertexMarker } from './overlay.ts';
import { atNextFrame } from './queue.ts';
import { type ExplorerScene, hasFaces, poseScene, vertexCount, vertexGeometry } from './scene.ts';
import { settings } from './settings.ts';
import { withdrawVerdict } from './status.ts';
import { cameraView, type FullView, outsideView } from './views.ts';

/** On a real GPU, a picture has the screen's own pixels, up to this many to a CSS pixel. */
const MAX_PIXEL_RATIO = 2;
/** The ring round the inspected vertex has this radius, in CSS pixels. */
const MARKER_RADIUS = 7;
/** Until the visitor clicks, the vertex at this place is inspected. */
const FIRST_INSPECTED_PLACE = { x: 0.3, y: 0.3 };

/** Sizes a canvas, and the SVG that lies over it, to the room that the page gives them. */
function resizePicture(canvas: HTMLCanvasElement, pixelRatio: number): void {
  const width = Math.max(1, Math.round(canvas.clientWidth * pixelRatio));
  const height = Math.max(1, Math.round(canvas.clientHeight * pixelRatio));
  // Setting a size clears the canvas, even if the size is the same.
  if (canvas.width !== width || canvas.height !== height) {
    canvas.width = width;
    canvas.height = height;
  }
  canvas.nextElementSibling!.setAttribute('viewBox', `0 0 ${width} ${height}`);
}

function figure(label: string, value: string): HTMLElement {
  return element('div', element('dt', label), element('dd', value));
}

function showReport(report: FrameReport, scene: ExplorerScene, { processor }: Backend): void {
  const counts = Object.entries({ vertices: vertexCount(scene), ...report.counts });
  find('#counts').replaceChildren(
    ...counts.map(([label, count]) => figure(label, count.toLocaleString('en'))),
    figure(`${processor} pipeline`, `${report.milliseconds.toFixed(1)} ms`),
  );
  find('#drawn-from').textContent = report.drawnFrom;
  showLasso(report.selectedCount);
}

/** Its async methods must run in the queue of queue.ts. The `request` functions put themselves there. */
export class Viewer {
  readonly backend: Backend;
  scene: ExplorerScene | undefined;
  /** These are the views of the last frame. */
  views: PerPicture<FullView> | undefined;
  #inspectedVertex: number | undefined;

  readonly requestFrame = atNextFrame(() => this.drawFrame());
  readonly requestHover = atNextFrame(() => this.#answerHover());
  readonly #requestNextPose = atNextFrame(() => this.drawFrame(), { inBackground: true });

  constructor(backend: Backend) {
    this.backend = backend;
  }

  /** Replaces the scene, without drawing it. If the backend refuses the new one, the old one stays. */
  async load(scene: ExplorerScene): Promise<void> {
    await this.backend.load(scene, settings.passes);
    const hasSameVertices = scene.model === this.scene?.model && scene.copies === this.scene.copies;
    if (!hasSameVertices) this.#inspectedVertex = undefined;
    this.scene = scene;
    switches.selectFaces.disabled = !hasFaces(scene);
  }

  /** Readies the cursor and the lasso, and draws a frame with their answers. */
  async loadQueries(): Promise<void> {
    if (!this.scene) return;
    const canUseIndex = this.backend.processor === 'GPU' && !this.scene.model.motion;
    switches.useIndex.disabled = !canUseIndex;
    await this.backend.loadQueries({ spatialIndex: isSwitchedOn(switches.useIndex) });
    await this.drawFrame();
  }

  /** Moves the inspector to the vertex that a click on one of the pictures means. */
  inspectAt(picture: keyof PerPicture<unknown>, place: CanvasPlace): void {
    if (this.scene && this.views) {
      const clicked = findClickedVertex(this.scene, this.views[picture], place);
      this.#inspectedVertex = clicked ?? this.#inspectedVertex;
    }
    this.requestFrame();
  }

  async drawFrame(): Promise<void> {
    const { backend, scene } = this;
    if (!scene) return;

    // Bring the sizes, the views and the pose up to date.
    const pixelRatio = backend.software ? 1 : Math.min(devicePixelRatio, MAX_PIXEL_RATIO);
    resizePicture(canvases.camera, pixelRatio);
    resizePicture(canvases.outside, pixelRatio);
    const views = { camera: cameraView(canvases.camera), outside: outsideView(canvases.outside) };
    const hasCameraChanged = JSON.stringify(views.camera) !== JSON.stringify(this.views?.camera);
    this.views = views;
    const isMoving = scene.model.motion !== undefined && settings.isPlaying;
    if (isMoving) poseScene(scene, performance.now() / 1000);
    // A verdict is about one view and one pose.
    if (hasCameraChanged || isMoving) withdrawVerdict();
    this.#inspectedVertex ??= findClickedVertex(scene, views.camera, FIRST_INSPECTED_PLACE) ?? 0;

    // Draw the pictures, and then all that lies over and round them.
    const report = await backend.draw({ views, lasso: currentLasso(), onlySeen: switches.onlySeen.checked });
    showReport(report, scene, backend);
    const inspected = vertexGeometry(scene, this.#inspectedVertex);
    const radius = MARKER_RADIUS * pixelRatio;
    find('#inspected').replaceChildren(...vertexMarker(inspected, views.camera, radius));
    find('#outside svg').replaceChildren(
      ...cameraShapes(views),
      ...vertexMarker(inspected, views.outside, radius),
    );
    await this.#answerHover();
    await showInspector(backend, scene, views.camera, this.#inspectedVertex);

    if (isMoving) this.#requestNextPose();
  }

  async #answerHover(): Promise<void> {
    const { backend, scene, views } = this;
    if (!scene || !views) return;
    const cursor = currentCursor();
    const answers = cursor ? await backend.hover(views.camera, cursor) : undefined;
    showHover(answers, scene, views.camera);
  }
}
