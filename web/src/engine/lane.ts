import type { EngineFiles } from "./download.ts";
import type { FromWorker, Progress, Request, Response, ToWorker } from "./protocol.ts";

/** How long a stopped request has to say how far it got, in milliseconds, before its worker is thrown away. */
const GRACE = 4000;

/** A worker never gives memory back, so one that has grown past this is replaced. */
const MOST_IDLE_MEMORY = 256 << 20;

/** An eighth of the device's memory, and at most 1 GiB. Where the browser does not tell, a touch screen gets less. */
function searchMemory(): number {
  const assumed = matchMedia("(pointer: coarse)").matches ? 2 : 8;
  const gibibytes = (navigator as { deviceMemory?: number }).deviceMemory ?? assumed;
  return Math.min(gibibytes, 8) * 2 ** 27;
}

/** A request on its way. */
export interface Task {
  /** It never rejects: a failure is a response with an error, and a task that was given up has an empty one. */
  response: Promise<Response>;
  /** Asks the engine to wind up. */
  stop(): void;
  /** Gives the task up at once. */
  discard(): void;
}

interface Entry {
  request: Request;
  resolve: (response: Response) => void;
  onProgress?: (progress: Progress) => void;
}

/** A worker that takes requests in turn. It is replaced whenever it crashes, hangs or grows large. */
export class Lane {
  private readonly waiting: Entry[] = [];
  private running?: Entry;
  private worker?: Worker;
  private deadline = 0;

  /** @param timeLimit in milliseconds, for a lane whose requests should all be quick */
  constructor(private readonly engine: () => Promise<EngineFiles>, private readonly timeLimit?: number) {}

  send(request: Request, onProgress?: (progress: Progress) => void): Task {
    const entry: Entry = { request, onProgress, resolve: () => undefined };
    const response = new Promise<Response>(resolve => entry.resolve = resolve);
    this.waiting.push(entry);
    void this.next();
    return { response, stop: () => this.stop(entry), discard: () => this.discard(entry) };
  }

  private stop(entry: Entry): void {
    if (entry !== this.running) return this.discard(entry);
    this.post({ type: "stop" });
    this.endWithin(GRACE, {});
  }

  private discard(entry: Entry): void {
    if (entry === this.running) return this.abandon({});
    if (this.waiting.includes(entry)) this.waiting.splice(this.waiting.indexOf(entry), 1);
    entry.resolve({});
  }

  private async next(): Promise<void> {
    let files: EngineFiles;
    try {
      files = await this.engine();
    } catch (error) {
      for (const entry of this.waiting.splice(0)) entry.resolve({ error: (error as Error).message });
      return;
    }
    if (this.running) return;
    this.worker ??= this.startWorker(files);
    this.running = this.waiting.shift();
    if (!this.running) return;
    this.post({ type: "request", request: this.running.request });
    if (this.timeLimit) this.endWithin(this.timeLimit, { error: "The engine took too long, and was stopped." });
  }

  private startWorker({ module, workerURL }: EngineFiles): Worker {
    const worker = new Worker(workerURL);
    const hear = (message: FromWorker) => {
      if (worker === this.worker) this.receive(message);
    };
    worker.addEventListener("message", (event: MessageEvent<FromWorker>) => hear(event.data));
    worker.addEventListener("error", event => hear({ type: "crash", reason: event.message || "it could not start" }));
    worker.postMessage({ type: "start", module, searchMemory: searchMemory() } satisfies ToWorker);
    return worker;
  }

  private receive(message: FromWorker): void {
    switch (message.type) {
      case "progress":
        return this.running?.onProgress?.(message.progress);
      case "response":
        return message.memory > MOST_IDLE_MEMORY ? this.abandon(message.response) : this.finish(message.response);
      case "crash":
        return this.abandon({ error: `The engine stopped: ${message.reason}. Your text is safe.` });
    }
  }

  private post(message: ToWorker): void {
    this.worker?.postMessage(message);
  }

  private endWithin(milliseconds: number, otherwise: Response): void {
    clearTimeout(this.deadline);
    this.deadline = window.setTimeout(() => this.abandon(otherwise), milliseconds);
  }

  private abandon(response: Response): void {
    this.worker?.terminate();
    this.worker = undefined;
    this.finish(response);
  }

  private finish(response: Response): void {
    clearTimeout(this.deadline);
    this.running?.resolve(response);
    this.running = undefined;
    if (this.waiting.length > 0) void this.next();
  }
}
