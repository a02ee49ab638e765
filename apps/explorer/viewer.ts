// Holds the scene that is shown, and draws its frames: the two pictures, their overlays, the counts and the inspector.
import type { View } from 'clipspace';
import { showHover, showLasso } from './answers.ts';
import type { Backend, FrameReport, HoverAnswers, Lasso } from './backend.ts';
import { currentCursor, currentLasso } from './cursor.ts';
import { canvases, element, find, isSwitchedOn, type PerPicture, switches } from './dom.ts';
import { findClickedVertex, showInspector } from './inspector.ts';
import type { CanvasPlace } from './orbit.ts';
import { cameraShapes, vertexMarker } from './overlay.ts';
import { atNextFrame, frameQueue, queryQueue, watch, type WatchOptions } from './queue.ts';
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
  showLasso(report.selection, processor);
}

/** Each `request` function puts its work in the right queue of queue.ts. */
export class Viewer {
  readonly backend: Backend;
  scene: ExplorerScene | undefined;
  /** These are the views of the last frame. */
  views: PerPicture<FullView> | undefined;
  /** These are the answers that are on the screen, each with its question. */
  shownHover: { cursor: View['cursor']; answers: HoverAnswers } | undefined;
  shownLasso: (Lasso & { selection: Uint32Array }) | undefined;
  /** This is all that the last frame was asked about the camera's picture, as JSON. */
  #lastQuestion = '';
  #inspectedVertex: number | undefined;
  /** The inspector is 'outdated' if a frame has been drawn while it was being filled. */
  #inspectorState: 'idle' | 'filling' | 'outdated' = 'idle';

  readonly requestFrame = atNextFrame(() => this.#drawFrame());
  readonly requestHover = atNextFrame(() => this.#answerHover());
  readonly #requestNextPose = atNextFrame(() => this.#drawFrame(), { inBackground: true });

  constructor(backend: Backend) {
    this.backend = backend;
  }

  /**
   * Prepares a scene, and then draws it in place of the old one. `onSwap` runs just before that frame. If the backend
   * refuses the new scene, the old one stays.
   */
  async show(scene: ExplorerScene, isDraft: boolean, onSwap: () => void): Promise<void> {
    const swap = await this.backend.prepareScene(scene, { passes: settings.passes, isDraft });
    await frameQueue.run(() => {
      swap();
      const hasSameVertices = scene.model === this.scene?.model && scene.copies === this.scene.copies;
      if (!hasSameVertices) this.#inspectedVertex = undefined;
      this.scene = scene;
      switches.selectFaces.disabled = !hasFaces(scene);
      switches.useIndex.disabled = this.backend.processor === 'CPU' || scene.model.motion !== undefined;
      onSwap();
      return this.#drawFrame();
    });
    if (!isDraft) this.requestQueries();
  }

  /** Prepares the backend's own answers to the cursor and the lasso, and then draws a frame with them. */
  requestQueries(): void {
    const { scene } = this;
    queryQueue.add(async () => {
      if (!scene || scene !== this.scene) return;
      const swap = await this.backend.prepareQueries({ spatialIndex: isSwitchedOn(switches.useIndex) });
      await frameQueue.run(() => {
        swap();
        return this.#drawFrame();
      });
    });
  }

  /** Moves the inspector to the vertex that a click on one of the pictures means. */
  inspectAt(picture: keyof PerPicture<unknown>, place: CanvasPlace): void {
    if (this.scene && this.views) {
      const clicked = findClickedVertex(this.scene, this.views[picture], place);
      this.#inspectedVertex = clicked ?? this.#inspectedVertex;
    }
    this.requestFrame();
  }

  async #drawFrame(): Promise<void> {
    const { backend, scene } = this;
    if (!scene) return;

    // Bring the sizes, the views and the pose up to date.
    const pixelRatio = backend.software ? 1 : Math.min(devicePixelRatio, MAX_PIXEL_RATIO);
    resizePicture(canvases.camera, pixelRatio);
    resizePicture(canvases.outside, pixelRatio);
    const views = { camera: cameraView(canvases.camera), outside: outsideView(canvases.outside) };
    this.views = views;
    const isMoving = scene.model.motion !== undefined && settings.isPlaying;
    if (isMoving) poseScene(scene, performance.now() / 1000);
    this.#inspectedVertex ??= findClickedVertex(scene, views.camera, FIRST_INSPECTED_PLACE) ?? 0;

    // A verdict is about one view, one lasso and one pose. It names its own pick, so a hover may go on.
    const lasso = currentLasso();
    const onlySeen = switches.onlySeen.checked;
    const question = JSON.stringify([views.camera, lasso, onlySeen]);
    if (question !== this.#lastQuestion || isMoving) withdrawVerdict();
    this.#lastQuestion = question;

    // Draw the pictures, and then all that lies over and round them.
    const report = await backend.draw({ views, lasso, onlySeen });
    this.shownLasso = lasso && report.selection && { ...lasso, selection: report.selection.value };
    showReport(report, scene, backend);
    const inspected = vertexGeometry(scene, this.#inspectedVertex);
    const radius = MARKER_RADIUS * pixelRatio;
    find('#inspected').replaceChildren(...vertexMarker(inspected, views.camera, radius));
    find('#outside svg').replaceChildren(
      ...cameraShapes(views),
      ...vertexMarker(inspected, views.outside, radius),
    );
    await this.#answerHover();
    this.#fillInspector({ inBackground: isMoving });

    if (isMoving) this.#requestNextPose();
  }

  /** Starts to fill the inspector from the last frame. Its kernels may have to be compiled, so no frame waits for it. */
  #fillInspector(options: WatchOptions): void {
    if (this.#inspectorState !== 'idle') {
      this.#inspectorState = 'outdated';
      return;
    }
    this.#inspectorState = 'filling';
    const filled = showInspector(this.backend, this.scene!, this.views!.camera, this.#inspectedVertex!);
    const caughtUp = filled.finally(() => {
      const isOutdated = this.#inspectorState === 'outdated';
      this.#inspectorState = 'idle';
      if (isOutdated) frameQueue.add(() => this.#fillInspector(options), options);
    });
    watch(caughtUp, options);
  }

  async #answerHover(): Promise<void> {
    const { backend, scene, views } = this;
    if (!scene || !views) return;
    const cursor = currentCursor();
    const answers = await backend.hover(views.camera, cursor);
    this.shownHover = { cursor, answers };
    showHover(answers, scene, views.camera);
  }
}
