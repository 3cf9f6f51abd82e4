/** What wasm-bindgen generates beside trophic.js. This file serves the type checker and is not published. */
export default function load(options: { module_or_path: unknown }): Promise<unknown>;
export function simulate(request: unknown): unknown;
export function analyze(request: unknown): unknown;
