// Animates the scene: turns the camera for the turntable, and advances `time` for the wind.
import { find } from "./dom.js";
import { cameraMove } from "./orbit.js";

const DEGREES_A_SECOND = 24;
const STEP_MS = 30;
const LONGEST_STEP_MS = 250;

export class Motion {
  #scene;
  #spinning = false;
  #swaying = false;
  #running = false;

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
      this.#swaying &&= Boolean(scene.get("wind"));
    });
  }

  /** Whether this page advances the scene's time. It stops when the wind does. */
  get swaying() {
    return this.#swaying;
  }

  set swaying(on) {
    this.#swaying = on;
    this.#start();
  }

  // Animation frames stop in a hidden tab, so a hidden viewer gives the server no work.
  async #start() {
    if (this.#running) return;
    this.#running = true;
    for (let last = performance.now(); this.#spinning || this.#swaying; ) {
      const now = await new Promise(requestAnimationFrame);
      if (now - last < STEP_MS) continue;
      const seconds = Math.min(now - last, LONGEST_STEP_MS) / 1000;
      last = now;
      if (this.#spinning) cameraMove(this.#scene, { yaw: DEGREES_A_SECOND * seconds });
      if (this.#swaying) {
        this.#scene.set({ time: Number(((this.#scene.get("time") ?? 0) + seconds).toFixed(3)) });
      }
    }
    this.#running = false;
  }
}
