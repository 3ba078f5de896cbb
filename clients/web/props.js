// The heads and environments that the menus offer.
import { notify } from "./notices.js";

export class Props {
  /** @type {string[]} */
  meshes = [];
  /** @type {string[]} */
  environments = [];
  #api;
  #changed;

  /**
   * @param {import("./api.js").Api} api
   * @param {() => void} changed
   */
  constructor(api, changed) {
    this.#api = api;
    this.#changed = changed;
  }

  async reload() {
    try {
      for (const collection of /** @type {const} */ (["meshes", "environments"])) {
        const ids = [];
        for (let cursor = /** @type {string | null} */ (""); cursor !== null; ) {
          const page = await this.#api.list(collection, cursor, 1000);
          ids.push(...page.items.map((asset) => asset.id));
          cursor = page.next;
        }
        this[collection] = ids;
      }
      this.#changed();
    } catch (failure) {
      notify("Heads and environments could not be listed", failure);
    }
  }
}
