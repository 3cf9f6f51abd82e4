# shellcheck shell=bash
# Builds the ES module. Sourced after tools.sh.

# Usage: build_package FOLDER
# shellcheck disable=SC2154 # wasm_target comes from tools.sh
build_package() {
  cargo build --quiet --locked --release --target "$wasm_target" --package trophic-wasm
  mkdir -p "$1"
  wasm-bindgen --target web --no-typescript --remove-name-section --remove-producers-section \
    --out-dir "$1" --out-name engine "${CARGO_TARGET_DIR:-target}/$wasm_target/release/trophic_wasm.wasm"
  cp crates/wasm/package/{package.json,trophic.js,trophic.d.ts} LICENSE-* "$1"
}
