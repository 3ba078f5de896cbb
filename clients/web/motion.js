// Animates the scene: turns the camera for the turntable, and advances `time` for wind and clips.
import { find } from "./dom.js";
import { cameraMove } from "./orbit.js";
import { toggle } from "./widgets.js";

const DEGREES_A_SECOND = 24;
const STEP_MS = 30;
const LONGEST_STEP_MS = 250;
const YIELD_MS = 400;

export class Motion {
  #scene;
  #spinning = false;
  #playing = false;
  #running = false;
  /** The scene's time as this page last saw or set it. @type {number | undefined} */
  #time;
  #yieldUntil = 0;

  /** @param {import("./scene.js").Scene} scene */
  constructor(scene) {
    this.#scene = scene;
    const button = find("spin");
    button.addEventListener("click", () => {
      this.#spinning = !this.#spinning;
      button.setAttribute("aria-pressed", String(this.#spinning));
      this.#start();
    });
    scene.watch(() => {
      this.#playing &&= this.#dependsOnTime();
    });
  }

  /** Starts to advance the time, unless the user has asked the browser for less motion. */
  playUnlessReduced() {
    if (!matchMedia("(prefers-reduced-motion: reduce)").matches) this.#play(true);
  }

  /**
   * A switch for whether this page advances the time.
   * @param {string} label
   * @param {string} path of the field that the time moves
   */
  playSwitch(label, path) {
    return toggle(label, {
      get: () => this.#playing,
      set: (on) => this.#play(on),
      enabled: () => Boolean(this.#scene.get(path)),
    });
  }

  /** @param {boolean} on */
  #play(on) {
    this.#playing = on;
    this.#scene.refresh();
    this.#start();
  }

  #dependsOnTime() {
    return Boolean(this.#scene.get("wind") ?? this.#scene.get("meshes.0.pose.animation"));
  }

  // Animation frames stop in a hidden tab, so a hidden viewer gives the server no work.
  async #start() {
    if (this.#running) return;
    this.#running = true;
    this.#time = this.#scene.get("time");
    for (let last = performance.now(); this.#spinning || this.#playing; ) {
      const now = await new Promise(requestAnimationFrame);
      if (now - last < STEP_MS) continue;
      const seconds = Math.min(now - last, LONGEST_STEP_MS) / 1000;
      last = now;
      if (this.#spinning) cameraMove(this.#scene, { yaw: DEGREES_A_SECOND * seconds });
      if (this.#playing) this.#timeAdvance(now, seconds);
    }
    this.#running = false;
  }

  /**
   * One clock is enough for a room, so this page's waits while another member's runs. The wait is
   * random, so that of two pages that wait for each other one goes first.
   * @param {number} now
   * @param {number} seconds
   */
  #timeAdvance(now, seconds) {
    const time = this.#scene.get("time");
    if (time !== this.#time) this.#yieldUntil = now + YIELD_MS * (1 + Math.random());
    this.#time = time;
    if (now < this.#yieldUntil) return;
    this.#time = Number(((time ?? 0) + seconds).toFixed(3));
    this.#scene.set({ time: this.#time });
  }
}
