/** What wasm-bindgen's script defines for crates/app. */
declare const wasm_bindgen: {
  (options: { module_or_path: WebAssembly.Module }): Promise<unknown>;
  initSync(options: { module: WebAssembly.Module }): unknown;
  start(host: object, root: HTMLElement): void;
  serve(job: Uint8Array): Uint8Array<ArrayBuffer>;
};
