// Appended to wasm-bindgen's script, so that one file is both the page's glue and a classic worker.
// The first message is the compiled module; each later one is a job, answered with its result.
if (!("document" in self)) {
  self.onmessage = (/** @type {MessageEvent<WebAssembly.Module>} */ first) => {
    wasm_bindgen.initSync({ module: first.data });
    self.onmessage = (/** @type {MessageEvent<Uint8Array>} */ job) => {
      const reply = wasm_bindgen.serve(job.data);
      self.postMessage(reply, { transfer: [reply.buffer] });
    };
    self.postMessage("ready");
  };
}
