// Frame rate, latency and strands drawn.
import { find, setText } from "./dom.js";
import { count } from "./words.js";

const WINDOW_MS = 1500;

export class Meter {
  /** When the frames of the present movement were shown. @type {number[]} */
  #times = [];
  #seq = -1;

  /**
   * Frames that only refine the picture do not count: at rest the rate is the last movement's.
   * @param {import("./stream.js").Frame} frame
   * @param {number | undefined} latency from a change to this, the first frame that shows it
   */
  record(frame, latency) {
    const now = performance.now();
    if (latency !== undefined || frame.seq !== this.#seq) {
      const recent = this.#times.filter((time) => now - time < WINDOW_MS);
      const period = recent.length ? (now - recent[0]) / recent.length : latency;
      if (period) setText(find("meter-rate"), (1000 / period).toFixed(period > 100 ? 1 : 0));
      this.#times = [...recent, now];
    }
    if (frame.final) this.#times = [];
    this.#seq = frame.seq;
    if (latency !== undefined) setText(find("meter-latency"), count(latency));
    setText(find("meter-strands"), count(frame.strands_drawn));
  }
}
