// Loads the engine in a page, a worker or Node. trophic.d.ts documents the calls.
import load, * as engine from "./engine.js";

/** @type {Promise<unknown> | undefined} */
let loading;
let ready = false;

/** @returns {Promise<Response | BufferSource>} */
async function bundledEngine() {
  const url = new URL("./engine_bg.wasm", import.meta.url);
  if (url.protocol !== "file:") return fetch(url);
  // Node cannot fetch a file. The name is in a variable so that bundlers leave it alone.
  const files = "node:fs/promises";
  return (await import(/* @vite-ignore */ /* webpackIgnore: true */ files)).readFile(url);
}

/** @type {typeof import("./trophic.js").default} */
export default async function init(source) {
  loading ??= load({ module_or_path: source ?? bundledEngine() });
  try {
    await loading;
    ready = true;
  } catch (error) {
    loading = undefined;
    throw error;
  }
}

/** @param {(request: unknown) => unknown} call */
function guarded(call) {
  return (/** @type {unknown} */ request) => {
    if (ready) return call(request);
    throw Object.assign(new Error("Trophic is not loaded yet. Call “await init()” first."), { kind: "invalid" });
  };
}

export const simulate = guarded(engine.simulate);
export const analyze = guarded(engine.analyze);
