// Somewhere to run jobs: a worker by URL, or else from a blob, or else the page's own thread.
// Sandboxed frames and files on disk forbid the first; a strict content-security policy the second.

/** @typedef {{ send(job: Uint8Array): void, stop(): void }} Lane */
/** @typedef {() => Promise<string>} WorkerSource */
/**
 * One WebAssembly module: compiled, started on this thread, and the addresses of its worker script, best first.
 * @typedef {{ module(): Promise<WebAssembly.Module>, here(): Promise<Bindings>, sources: WorkerSource[] }} Engine
 */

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

/** @param {Engine} engine */
async function anyWorker(engine) {
  const module = await engine.module();
  for (const source of engine.sources) {
    const worker = await startWorker(source, module).catch(() => undefined);
    if (worker) return worker;
  }
}

/**
 * A lane answers every job: with an empty reply if its worker dies or cannot load, and then it starts afresh.
 * @param {Engine} engine
 * @param {(reply: Uint8Array) => void} onReply
 * @returns {Lane}
 */
// eslint-disable-next-line no-unused-vars -- boot.js, which is joined to this file, uses it
function lane(engine, onReply) {
  /** @type {Promise<Worker | undefined> | undefined} */
  let starting;
  /** @type {Worker | undefined} */
  let worker;
  let stopped = false;
  const reply = (/** @type {Uint8Array} */ bytes) => stopped || onReply(bytes);
  function discard() {
    starting?.then((started) => started?.terminate(), () => {});
    starting = worker = undefined;
  }
  function giveUp() {
    discard();
    reply(new Uint8Array());
  }
  /** @param {Uint8Array} job */
  async function run(job) {
    // Once there is a worker the job leaves at once, ahead of the page's other updates.
    worker ??= await (starting ??= anyWorker(engine));
    if (!worker) {
      const { serve } = await engine.here();
      await new Promise((next) => setTimeout(next));
      return stopped || reply(serve(job));
    }
    worker.onmessage = (event) => reply(event.data);
    worker.onerror = (event) => {
      event.preventDefault();
      giveUp();
    };
    worker.postMessage(job, [job.buffer]);
  }
  return {
    send: (job) => void run(job).catch(giveUp),
    stop() {
      stopped = true;
      discard();
    },
  };
}
