// Somewhere to run jobs: a worker by URL, or else from a blob, or else the page's own thread.
// Sandboxed frames and files on disk forbid the first; a strict content-security policy the second.

/** @typedef {{ send(job: Uint8Array): void, stop(): void }} Lane */
/** @typedef {() => Promise<string>} WorkerSource */

/** Milliseconds that a worker may take to start. */
const START_LIMIT = 10_000;

/**
 * @param {WorkerSource} source
 * @param {WebAssembly.Module} module
 * @returns {Promise<Worker>}
 */
async function startWorker(source, module) {
  const worker = new Worker(await source());
  try {
    return await new Promise((resolve, reject) => {
      worker.onmessage = () => resolve(worker);
      worker.onerror = (event) => {
        event.preventDefault();
        reject(new Error("The worker did not start."));
      };
      setTimeout(reject, START_LIMIT);
      worker.postMessage(module);
    });
  } catch (error) {
    worker.terminate();
    throw error;
  }
}

/**
 * Makes lanes. A lane answers every job, with an empty reply if its worker dies, and then starts another.
 * @param {WorkerSource[]} sources in order of preference
 * @param {WebAssembly.Module} module
 * @returns {(onReply: (reply: Uint8Array) => void) => Lane}
 */
// eslint-disable-next-line no-unused-vars -- boot.js, which is joined to this file, uses it
function laneMaker(sources, module) {
  async function anyWorker() {
    for (const source of sources) {
      const worker = await startWorker(source, module).catch(() => undefined);
      if (worker) return worker;
      sources = sources.filter((other) => other !== source);
    }
  }

  return (onReply) => {
    /** @type {Promise<Worker | undefined> | undefined} */
    let starting;
    let stopped = false;
    const discard = () => {
      starting?.then((worker) => worker?.terminate());
      starting = undefined;
    };
    const reply = (/** @type {Uint8Array} */ bytes) => stopped || onReply(bytes);
    return {
      async send(job) {
        const worker = await (starting ??= anyWorker());
        if (!worker) return void setTimeout(() => stopped || reply(wasm_bindgen.serve(job)));
        worker.onmessage = (event) => reply(event.data);
        worker.onerror = (event) => {
          event.preventDefault();
          discard();
          reply(new Uint8Array());
        };
        worker.postMessage(job, [job.buffer]);
      },
      stop() {
        stopped = true;
        discard();
      },
    };
  };
}
