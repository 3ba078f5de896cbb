// The scene document. Every control reads and writes it, and the stream carries it to the server.
import { valueAt, withValue } from "./json.js";

/** @typedef {import("./json.js").JsonObject} JsonObject */

// The controls work on the scene's first groom.
export const GROOM = "grooms.0";

export class Scene {
  /** Replaced on every change, never modified. @type {JsonObject} */
  document;
  /** The first groom, once it has been described. @type {import("./api.js").Asset | null} */
  groom = null;
  /** @type {(() => void)[]} */
  #watchers = [];

  /** @param {string} groomId */
  constructor(groomId) {
    this.document = { grooms: [{ id: groomId }] };
  }

  /** @returns {string | undefined} */
  get groomId() {
    return this.get(`${GROOM}.id`);
  }

  /** @param {string} path */
  get(path) {
    return valueAt(this.document, path);
  }

  /**
   * The value in force: the scene's, or else the groom's own.
   * @param {string} path
   */
  effective(path) {
    const own = path.startsWith(GROOM) ? valueAt(this.groom, path.slice(GROOM.length + 1)) : null;
    return this.get(path) ?? own ?? undefined;
  }

  /** @param {Record<string, unknown>} values by path; undefined removes one */
  set(values) {
    this.replace(
      Object.entries(values).reduce(
        (document, [path, value]) => withValue(document, path, value),
        this.document,
      ),
    );
  }

  /** @param {JsonObject} document */
  replace(document) {
    this.document = document;
    this.describe(this.groom);
  }

  /**
   * Shows a groom in its own style and colour, on its own head.
   * @param {import("./api.js").Asset} groom
   */
  show(groom) {
    this.groom = groom;
    this.set({ grooms: [{ id: groom.id }], meshes: undefined });
  }

  /** @param {import("./api.js").Asset | null} groom is ignored unless it is the scene's */
  describe(groom) {
    this.groom = [groom, this.groom].find((each) => each && each.id === this.groomId) ?? null;
    for (const watcher of this.#watchers) watcher();
  }

  /** @param {() => void} watcher is called now, and after every change */
  watch(watcher) {
    this.#watchers.push(watcher);
    watcher();
  }
}
