// Loads the engine and starts the page, or says why it cannot. Joined to lanes.js by the build.

const script = /** @type {HTMLScriptElement} */ (document.currentScript);
const asset = (/** @type {string} */ name) => new URL(name, script.src).href;

/** @param {string} message */
function showNotice(message) {
  const notice = /** @type {HTMLElement} */ (document.getElementById("notice"));
  const reload = Object.assign(document.createElement("button"), { textContent: "Reload" });
  reload.onclick = () => location.reload();
  notice.replaceChildren(`${message} `, reload);
}

/** @param {string} name */
async function download(name) {
  const response = await fetch(asset(name));
  if (!response.ok) throw new Error(`the server answered ${response.status}`);
  return response;
}

async function compileEngine() {
  const response = await download("trophic.wasm");
  // Streaming needs the right media type, which not every static host sends.
  const streams = response.headers.get("Content-Type") === "application/wasm";
  return streams ? WebAssembly.compileStreaming(response) : WebAssembly.compile(await response.arrayBuffer());
}

async function boot() {
  const module = await compileEngine();
  await wasm_bindgen({ module_or_path: module });
  const fromBlob = async () => URL.createObjectURL(await (await download("engine.js")).blob());
  const host = {
    cores: navigator.hardwareConcurrency || 2,
    spawn: laneMaker([async () => asset("engine.js"), fromBlob], module),
    fail: (/** @type {string} */ reason) => showNotice(`Trophic has met a fault of its own (${reason}).`),
  };
  wasm_bindgen.start(host, /** @type {HTMLElement} */ (document.getElementById("root")));
}

boot().catch((/** @type {Error} */ error) => showNotice(`Trophic could not start: ${error.message}.`));
