// Speaks the Chrome DevTools Protocol over a browser's pipes, on which each message is JSON that ends in a zero byte.
import type { RemoteDebuggingPipes } from 'chrome-launcher';

/** A message with an `id` answers the command of that number. One with a `method` is an event. */
interface Message {
  id?: number;
  result?: unknown;
  error?: { message: string };
  method?: string;
  params?: unknown;
}

interface PendingCommand {
  resolve(result: unknown): void;
  reject(error: Error): void;
}

const END_OF_MESSAGE = '\0';

export class DevTools {
  private readonly pipes: RemoteDebuggingPipes;
  private readonly pending = new Map<number, PendingCommand>();
  private readonly listeners = new Map<string, (params: never) => void>();
  private lastId = 0;
  private unfinishedMessage = '';
  private failure?: Error;

  constructor(pipes: RemoteDebuggingPipes) {
    this.pipes = pipes;
    pipes.incoming.setEncoding('utf8').on('data', (text: string) => this.receive(text));
    // A pipe breaks when the browser stops, and whoever started the browser reports that.
    pipes.incoming.on('error', () => {});
    pipes.outgoing.on('error', () => {});
  }

  /** Sends a command to the browser, or to the page that `sessionId` names. */
  send<Result>(method: string, params: object = {}, sessionId?: string): Promise<Result> {
    if (this.failure) return Promise.reject(this.failure);
    const id = ++this.lastId;
    this.pipes.outgoing.write(JSON.stringify({ id, method, params, sessionId }) + END_OF_MESSAGE);
    return new Promise((resolve, reject) => this.pending.set(id, { resolve, reject }));
  }

  /** Sets the one listener for an event. */
  on<Params>(event: string, listener: (params: Params) => void): void {
    this.listeners.set(event, listener);
  }

  /** Resolves when an event next happens. */
  waitFor(event: string): Promise<unknown> {
    return new Promise((resolve, reject) => {
      this.on(event, resolve);
      // No answer has this number, so only `fail` uses the entry.
      this.pending.set(++this.lastId, { resolve, reject });
    });
  }

  /** Rejects every command that is waiting, and every later one. */
  fail(error: Error): void {
    this.failure ??= error;
    for (const { reject } of this.pending.values()) reject(this.failure);
    this.pending.clear();
  }

  private receive(text: string): void {
    const messages = text.split(END_OF_MESSAGE);
    messages[0] = this.unfinishedMessage + messages[0];
    this.unfinishedMessage = messages.pop()!;
    for (const message of messages) this.dispatch(JSON.parse(message));
  }

  private dispatch({ id, result, error, method, params }: Message): void {
    if (id === undefined) {
      this.listeners.get(method!)?.(params as never);
      return;
    }
    const command = this.pending.get(id);
    this.pending.delete(id);
    if (error) command?.reject(new Error(`The browser refused a command: ${error.message}.`));
    else command?.resolve(result);
  }
}
