// Animates the scene: turns the camera for the turntable, shakes the head, and advances `time` for
// the wind, for clips, and for simulated hair until it comes to rest.
import { find } from "./dom.js";
import { cameraMove } from "./orbit.js";
import { prefersStillness } from "./outfit.js";
import { toggle } from "./widgets.js";

const DEGREES_A_SECOND = 24;
const STEP_MS = 30;
const LONGEST_STEP_MS = 250;
const YIELD_MS = 400;
// A change stirs the hair only once time passes, so the clock runs on for this long at rest.
const REST_SECONDS = 1;
const SHAKE = { seconds: 1.8, swings: 3, degrees: 40 };

export class Motion {
  #scene;
  #outfit;
  #stream;
  #spinning = false;
  #playing = false;
  /** How far a shake has come, and the head's turn before it. */
  #shake = /** @type {{seconds: number, from: number[] | undefined} | null} */ (null);
  /** For how long the time still runs if the hair stays at rest. */
  #restIn = 0;
  #running = false;
  /** The scene's time as this page last saw or set it. @type {number | undefined} */
  #time;
  #yieldUntil = 0;

  /**
   * @param {import("./scene.js").Scene} scene
   * @param {import("./outfit.js").Outfit} outfit
   * @param {import("./stream.js").Stream} stream
   */
  constructor(scene, outfit, stream) {
    this.#scene = scene;
    this.#outfit = outfit;
    this.#stream = stream;
    const spin = find("spin");
    spin.addEventListener("click", () => {
      this.#spinning = !this.#spinning;
      spin.setAttribute("aria-pressed", String(this.#spinning));
      this.#start();
    });
    const shake = find("shake", HTMLButtonElement);
    shake.addEventListener("click", () => {
      outfit.simulateUnlessChosen();
      this.#shake ??= { seconds: 0, from: scene.get("meshes.0.pose.turn") };
      this.#start();
    });
    let forces = "";
    scene.watch(() => {
      shake.disabled = !outfit.hasHead;
      if (!outfit.hasHead) this.#shake = null;
      this.#playing &&= this.#dependsOnTime();
      const before = forces;
      forces = JSON.stringify(["grooms", "meshes", "wind"].map((field) => scene.get(field)));
      if (forces === before || !scene.changedHere || !this.#isSimulated()) return;
      this.#restIn = REST_SECONDS;
      this.#start();
    });
  }

  /** Starts to advance the time, unless the user has asked the browser for less motion. */
  playUnlessReduced() {
    if (!prefersStillness()) this.#play(true);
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
    // Settled hair would not show that the time passes.
    if (on) this.#outfit.simulateUnlessChosen();
    this.#playing = on;
    this.#scene.refresh();
    this.#start();
  }

  #dependsOnTime() {
    return Boolean(this.#scene.get("wind") ?? this.#scene.get("meshes.0.pose.animation"));
  }

  #isSimulated() {
    return this.#scene.grooms.some((groom) => groom.physics?.mode === "dynamic");
  }

  /** With wind or a clip the hair never rests, so then only the switch runs the time. */
  #isSettling() {
    return this.#restIn > 0 && this.#isSimulated() && !this.#dependsOnTime();
  }

  #needsTime() {
    return this.#playing || Boolean(this.#shake) || this.#isSettling();
  }

  // Animation frames stop in a hidden tab, so a hidden viewer gives the server no work.
  async #start() {
    if (this.#running) return;
    this.#running = true;
    this.#time = this.#scene.get("time");
    for (let last = performance.now(); this.#spinning || this.#needsTime(); ) {
      const now = await new Promise(requestAnimationFrame);
      if (now - last < STEP_MS) continue;
      const seconds = Math.min(now - last, LONGEST_STEP_MS) / 1000;
      last = now;
      if (this.#restIn > 0) {
        this.#restIn = this.#stream.isAtRest ? this.#restIn - seconds : REST_SECONDS;
      }
      this.#scene.together(() => {
        if (this.#spinning) cameraMove(this.#scene, { yaw: DEGREES_A_SECOND * seconds });
        if (this.#needsTime()) this.#timeAdvance(now, seconds);
        this.#shakeAdvance(seconds);
      });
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

  /** @param {number} seconds */
  #shakeAdvance(seconds) {
    if (!this.#shake) return;
    const { from } = this.#shake;
    const progress = (this.#shake.seconds += seconds) / SHAKE.seconds;
    const swing = Math.sin(2 * Math.PI * SHAKE.swings * progress) * Math.sin(Math.PI * progress);
    const [nod, turn, tilt] = from ?? [0, 0, 0];
    const turned = Number((turn + SHAKE.degrees * swing).toFixed(2));
    if (progress >= 1) this.#shake = null;
    this.#outfit.turnHead(progress >= 1 ? from : [nod, turned, tilt]);
  }
}
