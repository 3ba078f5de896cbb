// The canvas, and the size of picture that suits it.
import { find } from "./dom.js";

const RESIZE_REST_MS = 150;

export class Stage {
  /** low, auto or full */
  resolution = "auto";
  #canvas = find("picture", HTMLCanvasElement);
  #scene;
  #info;
  #alone = true;

  /**
   * @param {import("./scene.js").Scene} scene
   * @param {import("./api.js").Info} info
   */
  constructor(scene, info) {
    this.#scene = scene;
    this.#info = info;
    let timer = 0;
    new ResizeObserver(() => {
      clearTimeout(timer);
      timer = window.setTimeout(() => this.#alone && this.fit(), RESIZE_REST_MS);
    }).observe(this.#canvas);
    this.fit();
  }

  /**
   * While others are in the room, resizing this window does not change the picture's size.
   * @param {boolean} alone
   */
  set alone(alone) {
    const left = alone && !this.#alone;
    this.#alone = alone;
    if (left) this.fit();
  }

  /** Gives the scene the canvas's shape, and as many of its pixels as the resolution allows. */
  fit(resolution = this.resolution) {
    this.resolution = resolution;
    const { limits, device } = this.#info;
    const auto = device.type === "cpu" ? 0.7e6 : 2.5e6;
    const wanted = { low: 0.15e6, auto }[resolution] ?? Infinity;
    const budget = Math.min(wanted, limits.pixels, limits.stream_pixels);
    const width = Math.max(this.#canvas.clientWidth, 1);
    const height = Math.max(this.#canvas.clientHeight, 1);
    const scale = Math.min(
      devicePixelRatio,
      Math.sqrt(budget / (width * height)),
      limits.side / Math.max(width, height),
    );
    this.#scene.set({
      width: Math.max(Math.floor(width * scale), 1),
      height: Math.max(Math.floor(height * scale), 1),
    });
  }

  /** @param {Blob} picture */
  async show(picture) {
    const bitmap = await createImageBitmap(picture);
    this.#canvas.width = bitmap.width;
    this.#canvas.height = bitmap.height;
    this.#canvas.getContext("2d")?.drawImage(bitmap, 0, 0);
    bitmap.close();
    find("waiting").hidden = true;
  }
}
