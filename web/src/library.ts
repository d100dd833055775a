// Calls the library in a worker. The work is stopped by ending the worker, and the next call gets a new one.

import type { Kind, Reply, Request, Value } from "./protocol";

/** The bundler puts the text of worker.ts here. */
declare const WORKER_SCRIPT: string;

/** The library's own message, or that of a trap. */
export class Failure extends Error {}

/** The answer is no longer wanted. */
export class Cancelled extends Error {}

/** The user has cancelled the work. */
export class Stopped extends Cancelled {}

function fromBase64(encoded: string) {
  // Browsers since 2025 have this, and it is much faster.
  const builtIn = (Uint8Array as { fromBase64?(text: string): Uint8Array<ArrayBuffer> }).fromBase64?.(encoded);
  if (builtIn) return builtIn;
  const text = atob(encoded);
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  return bytes;
}

async function compile() {
  const packed = fromBase64(byId("module").textContent);
  const unpacked = new Blob([packed]).stream().pipeThrough(new DecompressionStream("gzip"));
  return WebAssembly.compile(await new Response(unpacked).arrayBuffer());
}

const compiled = compile();
const script = URL.createObjectURL(new Blob([WORKER_SCRIPT], { type: "text/javascript" }));

export class Library {
  /** Told when the first call starts, and when the last has ended. */
  onBusy: (isBusy: boolean) => void = () => {};
  /** The calls that have no reply yet, oldest first. */
  #waiting: { resolve(value: unknown): void; reject(error: Error): void }[] = [];
  #worker = this.#start();

  call<K extends Kind>(kind: K, request: Request<K>) {
    return new Promise<Value<K>>((resolve, reject) => {
      if (this.#waiting.push({ resolve, reject }) === 1) this.onBusy(true);
      this.#worker.ready.then((worker) => worker.postMessage({ kind, ...request }), (error: unknown) =>
        this.#abandon(new Failure(`error: this browser could not start WebAssembly: ${String(error)}`)));
    });
  }

  /** Ends the work in progress, and says whether there was any. Its calls fail with this reason. */
  stop(reason: Error = new Cancelled()) {
    const isBusy = this.#waiting.length > 0;
    if (isBusy) this.#abandon(reason);
    return isBusy;
  }

  #start() {
    const worker = new Worker(script);
    worker.onmessage = ({ data }: MessageEvent<Reply>) => this.#receive(data);
    const ready = compiled.then((module) => {
      worker.postMessage(module);
      return worker;
    });
    return { worker, ready };
  }

  #receive(reply: Reply) {
    if ("error" in reply && reply.isTrap) return this.#abandon(new Failure(reply.error));
    const call = this.#waiting.shift();
    if (this.#waiting.length === 0) this.onBusy(false);
    if ("error" in reply) call?.reject(new Failure(reply.error));
    else call?.resolve(reply.value);
  }

  #abandon(reason: Error) {
    this.#worker.worker.onmessage = null;
    this.#worker.worker.terminate();
    this.#worker = this.#start();
    for (const call of this.#waiting.splice(0)) call.reject(reason);
    this.onBusy(false);
  }
}

/** For the work of the tabs. The editor has another, so that it finds errors while a program runs. */
export const library = new Library();
