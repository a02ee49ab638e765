// A panel is the part of the page that starts one task, and shows its progress and its outcome.
import { element, find, letPagePaint } from './dom.ts';

export interface Outcome {
  ok: boolean;
  summary: string;
  /** These are shown below the summary. */
  details: HTMLElement[];
  /** Each gets a link that saves it. */
  files: File[];
}

export interface Run {
  /** Shows the step, and the fraction of the task that is done. It throws once the reader has pressed Stop. */
  showProgress(step: string, fraction: number): void;
  /** Gives a file an address, which lasts until the panel's next run. */
  createUrl(file: File): string;
}

export interface Task {
  /** This begins a sentence, as "The check" does. */
  name: string;
  /** Says how long a run should take, as in "about a minute". */
  describeDuration(): string;
  run(run: Run): Promise<Outcome>;
}

type State = 'running' | 'passed' | 'failed' | 'stopped';

/** Allows or forbids a new run, in every panel. Two runs at once would spoil each other's times. */
export function allowStarting(isAllowed: boolean): void {
  const controls = document.querySelectorAll<HTMLButtonElement | HTMLFieldSetElement>('.start, fieldset');
  for (const control of controls) control.disabled = !isAllowed;
}

export function createJsonFile(name: string, value: unknown): File {
  return new File([`${JSON.stringify(value, null, 2)}\n`], name, { type: 'application/json' });
}

function formatClock(milliseconds: number): string {
  const seconds = Math.floor(milliseconds / 1000);
  return `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, '0')}`;
}

/** Keeps a phone's screen on, where the browser allows it, since a phone that sleeps suspends the page. */
async function keepAwake(): Promise<WakeLockSentinel | undefined> {
  return navigator.wakeLock?.request('screen').catch(() => undefined);
}

export class Panel {
  readonly #section: HTMLElement;
  readonly #task: Task;
  #urls: string[] = [];
  #isStopping = false;
  #startTime = 0;

  constructor(section: HTMLElement, task: Task) {
    this.#section = section;
    this.#task = task;
    this.#find('.start').onclick = () => this.#run();
    this.#find('.stop').onclick = () => this.#stop();
  }

  #find<T extends Element = HTMLElement>(selector: string): T {
    return find<T>(selector, this.#section);
  }

  async #run(): Promise<void> {
    const { name } = this.#task;
    this.#begin();
    const clock = setInterval(() => this.#showClock(), 1000);
    const wakeLock = keepAwake();
    try {
      await letPagePaint();
      const outcome = await this.#task.run({
        showProgress: (step, fraction) => this.#showProgress(step, fraction),
        createUrl: (file) => this.#createUrl(file),
      });
      this.#showOutcome(outcome);
    } catch (error) {
      const cause = error instanceof Error ? error.message : String(error);
      if (this.#isStopping) this.#setStatus('stopped', `${name} was stopped.`);
      else this.#setStatus('failed', `${name} could not finish.\n${cause}`);
    } finally {
      clearInterval(clock);
      void wakeLock.then((lock) => lock?.release());
      this.#end();
    }
  }

  #begin(): void {
    // Forget the last run.
    for (const url of this.#urls) URL.revokeObjectURL(url);
    this.#urls = [];
    this.#find('.files').replaceChildren();
    this.#find('.results').replaceChildren();

    this.#isStopping = false;
    this.#startTime = performance.now();
    this.#showProgress('Loading…', 0);
    this.#setStatus('running', `${this.#task.name} is running.`);
    allowStarting(false);
    this.#find('.progress').hidden = false;
    this.#find('.stop').hidden = false;
    // A disabled button cannot keep the keyboard's focus.
    this.#find('.stop').focus();
  }

  #stop(): void {
    this.#isStopping = true;
    this.#setStatus('running', 'Stopping after this step…');
  }

  #end(): void {
    const stopButton = this.#find('.stop');
    allowStarting(true);
    if (document.activeElement === stopButton) this.#find('.start').focus({ preventScroll: true });
    stopButton.hidden = true;
    this.#find('.progress').hidden = true;
  }

  /** The status is the live region. The steps are not in it, since a screen reader could not keep up with them. */
  #setStatus(state: State, text: string): void {
    const status = this.#find('.status');
    status.dataset.state = state;
    status.textContent = text;
  }

  #showProgress(step: string, fraction: number): void {
    if (this.#isStopping) throw new Error('The run was stopped.');
    this.#find('.step').textContent = step;
    this.#find<HTMLProgressElement>('progress').value = fraction;
    this.#showClock();
  }

  #showClock(): void {
    const elapsed = formatClock(performance.now() - this.#startTime);
    this.#find('.clock').textContent = `${elapsed} of ${this.#task.describeDuration()}`;
  }

  #createUrl(file: File): string {
    const url = URL.createObjectURL(file);
    this.#urls.push(url);
    return url;
  }

  #showOutcome({ ok, summary, details, files }: Outcome): void {
    const links = files.map((file) =>
      element('a', { href: this.#createUrl(file), download: file.name }, `Save ${file.name}`),
    );
    this.#setStatus(ok ? 'passed' : 'failed', summary);
    this.#find('.files').replaceChildren(...links);
    this.#find('.results').replaceChildren(...details);
  }
}
