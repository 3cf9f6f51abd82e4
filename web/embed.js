// <trophic-model>: a live figure from the model text inside it. docs/embedding.md lists its attributes.
(() => {
  if (customElements.get("trophic-model")) return;
  const page = new URL("./", /** @type {HTMLScriptElement} */ (document.currentScript).src).href;
  const USUAL_HEIGHT = 440;
  /** Frames start one after another, so that a page full of them stays smooth. */
  let queue = Promise.resolve();

  class TrophicModel extends HTMLElement {
    static observedAttributes = ["doc", "example", "view", "scenario", "figures", "sliders", "theme", "values"];

    #root = this.attachShadow({ mode: "open" });
    #holder = this.#root.appendChild(document.createElement("div"));
    /** @type {HTMLIFrameElement | undefined} */
    #frame;
    #nearness = new IntersectionObserver((entries) => entries.some((entry) => entry.isIntersecting) && this.#enqueue(), { rootMargin: "300px" });

    #resize = (/** @type {MessageEvent} */ { source, data }) => {
      if (source !== this.#frame?.contentWindow || !Number.isFinite(data?.trophicHeight)) return;
      this.#setHeight(Math.min(data.trophicHeight, 2000));
    };

    /** @param {number} wanted */
    #setHeight(wanted) {
      this.#holder.style.height = `${Number(this.getAttribute("height")) || Math.round(wanted)}px`;
    }

    connectedCallback() {
      this.style.display ||= "block";
      this.#setHeight(USUAL_HEIGHT);
      addEventListener("message", this.#resize);
      // The text inside may not have been parsed yet.
      if (document.readyState === "loading") addEventListener("DOMContentLoaded", () => this.#nearness.observe(this));
      else this.#nearness.observe(this);
    }

    disconnectedCallback() {
      removeEventListener("message", this.#resize);
      this.#nearness.disconnect();
    }

    attributeChangedCallback() {
      if (this.#frame) this.#enqueue();
    }

    #address() {
      const text = this.textContent?.trim();
      const pairs = text ? [["model", text]] : [];
      for (const name of TrophicModel.observedAttributes) {
        const value = this.getAttribute(name);
        if (value === null) continue;
        // A comma parts values only before a name, so that a decimal comma is refused and not misread.
        const values = () => value.split(/;|,(?=[^,;]*=)/).filter((it) => it.trim()).map((it) => it.split("=").map((part) => part.trim()));
        pairs.push(...(name === "values" ? values() : [[name, value]]));
      }
      return `${page}#${[...pairs, ["embed", "1"]].map((pair) => pair.map(encodeURIComponent).join("=")).join("&")}`;
    }

    #enqueue() {
      this.#nearness.disconnect();
      queue = queue.then(() => {
        const frame = Object.assign(document.createElement("iframe"), { src: this.#address(), title: this.title || "Interactive population model" });
        Object.assign(frame.style, { display: "block", width: "100%", height: "100%", border: "0" });
        this.#holder.replaceChildren((this.#frame = frame));
        return new Promise((next) => {
          frame.onload = () => next(undefined);
          setTimeout(next, 1000);
        });
      }).catch(reportError);
    }
  }

  customElements.define("trophic-model", TrophicModel);
})();
