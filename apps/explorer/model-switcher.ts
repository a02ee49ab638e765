// Changes what the page shows: to another vertex count, to a visitor's own model, or back to the dragon.
import {
  DRAGONS,
  FULL_DRAGON,
  MEDIUM_DRAGON,
  type ModelChoice,
  SMALL_DRAGON,
  withCopies,
} from './catalogue.ts';
import type { Controls } from './controls.ts';
import { clearLasso } from './cursor.ts';
import { canvases } from './dom.ts';
import { frameCopies, frameWholeModel } from './framing.ts';
import type { ExplorerModel } from './model-worker.ts';
import { modelQueue } from './queue.ts';
import { buildScene } from './scene.ts';
import { resetSettings, settings } from './settings.ts';
import { setIdleStatus, setNotice, setStatus } from './status.ts';
import type { Viewer } from './viewer.ts';

interface ShowOptions {
  isDraft?: boolean;
  /** Sets the camera and all else to suit the new scene, just before its first frame. */
  onSwap?: () => void;
}

/** Each change waits for those before it. The old scene stays in use until the new one is ready. */
export class ModelSwitcher {
  readonly #viewer: Viewer;
  readonly #controls: Controls;
  readonly #backendNotice: string;

  /** `backendNotice` stays at the top of the page, before any model's own warnings. */
  constructor(viewer: Viewer, controls: Controls, backendNotice: string) {
    this.#viewer = viewer;
    this.#controls = controls;
    this.#backendNotice = backendNotice;
  }

  /** Shows a small dragon at once, first as a draft. A real GPU then gets the full one, which takes a few seconds to parse. */
  async start(): Promise<void> {
    setNotice(this.#backendNotice);
    this.#controls.setChoices(DRAGONS, this.#firstDragon);
    if (this.#viewer.backend.processor === 'GPU') {
      modelQueue.add(() => this.#show(this.#firstDragon, { isDraft: true }));
    }
    this.choose(this.#firstDragon);
    if (this.#viewer.backend.software) return;

    const [smallDragon] = await Promise.all([SMALL_DRAGON.load(), FULL_DRAGON.load()]);
    modelQueue.add(async () => {
      const hasVisitorMovedOn = this.#viewer.scene?.model !== smallDragon;
      if (hasVisitorMovedOn) return;
      await this.#showFromSameDirection(FULL_DRAGON);
      this.#controls.setChoices(DRAGONS, FULL_DRAGON);
    });
  }

  /** Shows one of the choices that the controls list, with the present settings. */
  choose(choice: ModelChoice): void {
    modelQueue.add(() => this.#showFromSameDirection(choice));
  }

  /** Goes back to the dragon, and to the settings with which the page opened. */
  restoreDragon(): void {
    modelQueue.add(async () => {
      const dragon = this.#viewer.backend.software ? this.#firstDragon : FULL_DRAGON;
      resetSettings();
      await this.#show(dragon);
      this.#controls.setChoices(DRAGONS, dragon);
    });
  }

  /** Shows the whole of a new model. */
  open(name: string, read: () => Promise<ExplorerModel>): void {
    modelQueue.add(async () => {
      setStatus(`Reading ${name}…`);
      const model = await read();
      const single = { vertexCount: model.positions.length / 3, copies: 1, load: async () => model };
      await this.#show(single, {
        onSwap() {
          clearLasso();
          settings.isPlaying = true;
          frameWholeModel(model, canvases.camera);
        },
      });
      this.#controls.setChoices(withCopies(single), single);
      setStatus(`Showing ${name}.`);
    });
  }

  /** The CPU draws only points, so it needs more of them. */
  get #firstDragon(): ModelChoice {
    return this.#viewer.backend.processor === 'GPU' ? SMALL_DRAGON : MEDIUM_DRAGON;
  }

  /** The camera moves only as far as a new number of copies requires. */
  async #showFromSameDirection(choice: ModelChoice): Promise<void> {
    const oldCopies = this.#viewer.scene?.copies ?? 1;
    await this.#show(choice, { onSwap: () => frameCopies(oldCopies, choice.copies) });
  }

  async #show(choice: ModelChoice, { isDraft = false, onSwap }: ShowOptions = {}): Promise<void> {
    setStatus(`Preparing ${choice.vertexCount.toLocaleString('en')} vertices…`);
    const model = await choice.load();
    await this.#viewer.show(buildScene(model, choice.copies), isDraft, () => {
      onSwap?.();
      const { motion, warnings = [] } = model;
      this.#controls.setAnimated(motion !== undefined);
      this.#controls.refresh();
      setNotice([this.#backendNotice, ...warnings].join(' ').trim());
    });
    setIdleStatus();
  }
}
