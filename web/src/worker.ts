// Runs the library off the page's thread. The first message is its module, and each later one is a request.

import type { Reply } from "./protocol";

interface Exports {
  memory: WebAssembly.Memory;
  answer(length: number): number;
  last_panic(): number;
}

/** The host's side of the crate wasm-minimal-protocol. */
async function instantiate(module: WebAssembly.Module) {
  let [request, reply] = [new Uint8Array(), ""];
  const bytes = (start: number, length: number) => new Uint8Array(exports.memory.buffer, start, length);
  const instance = await WebAssembly.instantiate(module, {
    typst_env: {
      wasm_minimal_protocol_write_args_to_buffer: (start: number) => bytes(start, request.length).set(request),
      wasm_minimal_protocol_send_result_to_host: (start: number, length: number) => {
        reply = new TextDecoder().decode(bytes(start, length));
      },
    },
  });
  const exports = instance.exports as unknown as Exports;
  return {
    answer(text: string) {
      request = new TextEncoder().encode(text);
      exports.answer(request.length);
      return reply;
    },
    lastPanic() {
      try {
        exports.last_panic();
        return reply;
      } catch {
        return "";
      }
    },
  };
}

function explain(trap: unknown, panic: string) {
  const message = trap instanceof Error ? trap.message : "";
  if (/call stack|recursion|out of bounds/i.test(message)) {
    return "stopped at the limit of the browser's stack: a term or a value is nested too deeply\n"
      + "  = help: the command `calc` has no such limit";
  }
  return panic ? `calc has a bug: ${panic}` : "stopped at the memory limit: the browser has no more to give";
}

let library: ReturnType<typeof instantiate> | undefined;

/** Half of a surrogate pair is written as an escape, which the library's JSON reader refuses. */
const wellFormed = (_: string, value: unknown) => (typeof value === "string" ? value.replace(/\p{Cs}/gu, "\ufffd") : value);

async function answer(request: object): Promise<Reply> {
  const instance = await library?.catch(() => undefined);
  if (!instance) return { error: "error: this browser could not start WebAssembly", isTrap: true };
  try {
    return JSON.parse(instance.answer(JSON.stringify(request, wellFormed))) as Reply;
  } catch (trap) {
    return { error: `error: ${explain(trap, instance.lastPanic())}`, isTrap: true };
  }
}

addEventListener("message", ({ data }: MessageEvent<object>) => {
  if (data instanceof WebAssembly.Module) library = instantiate(data);
  else void answer(data).then((reply) => postMessage(reply));
});
