// The whole app as one HTML file. The build uses this for dist/trophic.html, and the page for "Download as one page".

/** Runs in that file, from its own source text: unpacks the assets, then adds the styles and scripts. */
async function openOnePage() {
  /** @type {Record<string, Blob>} */
  const assets = {};
  /** @type {Record<string, string>} */
  const packed = JSON.parse(document.getElementById("assets")?.textContent ?? "{}");
  for (const [name, base64] of Object.entries(packed)) {
    const text = atob(base64);
    const bytes = new Uint8Array(text.length);
    for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
    assets[name] = await new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).blob();
  }
  self.trophicAssets = assets;
  const address = (/** @type {string} */ name) => URL.createObjectURL(new Blob([assets[name]], { type: name.endsWith("svg") ? "image/svg+xml" : "" }));
  const add = (/** @type {string} */ tag, /** @type {string} */ textContent) => document.head.append(Object.assign(document.createElement(tag), { textContent }));
  add("style", (await assets["style.css"].text()).replace(/url\("(.*?)"\)/g, (_, name) => `url("${address(name)}")`));
  add("script", await assets["boot.js"].text());
}

/**
 * @param {Record<string, Blob>} assets
 * @param {string} fragment the document that the file opens on, as in a link
 * @returns {Promise<string>}
 */
// eslint-disable-next-line no-unused-vars -- used by the files that this one is joined to
async function onePage(assets, fragment) {
  /** @type {Record<string, string>} */
  const packed = {};
  for (const [name, blob] of Object.entries(assets)) {
    const bytes = new Uint8Array(await new Response(blob.stream().pipeThrough(new CompressionStream("gzip"))).arrayBuffer());
    packed[name] = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  }
  const tags = `<meta name="trophic-document" content="${encodeURI(fragment).replaceAll("&", "&amp;")}" />
    <script type="application/json" id="assets">${JSON.stringify(packed)}</script>
    <script>addEventListener("DOMContentLoaded", ${openOnePage});</script>`;
  return (await assets["template.html"].text()).replace("<!-- assets -->", () => tags);
}
