// The scene document. Every control reads and writes it, and the stream carries it to the server.
import { valueAt, withValue } from "./json.js";

/** @typedef {import("./json.js").JsonObject} JsonObject */
/** @typedef {import("./api.js").Asset} Asset */

// A path that starts with this leads into the groom that the controls work on.
export const GROOM = "groom";

export class Scene {
  /** Replaced on every change, never modified. @type {JsonObject} */
  document;
  /** Whether this page made the last change, and not another member of its room. */
  changedHere = false;
  #chosen = 0;
  #isGathering = false;
  /** @type {Record<"grooms" | "meshes", Map<string | undefined, Asset>>} */
  #described = { grooms: new Map(), meshes: new Map() };
  /** @type {(() => void)[]} */
  #watchers = [];

  /** @param {string} groomId */
  constructor(groomId) {
    this.document = { grooms: [{ id: groomId }] };
  }

  /** @returns {JsonObject[]} */
  get grooms() {
    return this.document.grooms ?? [];
  }

  /** The place in `grooms` of the one that the controls work on. */
  get chosen() {
    return this.#chosen < this.grooms.length ? this.#chosen : 0;
  }

  set chosen(index) {
    this.#chosen = index;
    this.refresh();
  }

  /**
   * The first groom is the hairstyle, and any others are worn with it.
   * @returns {string | undefined}
   */
  get groomId() {
    return this.grooms[0]?.id;
  }

  /** The chosen groom, once it has been described. */
  get groom() {
    return this.description("grooms", this.get(`${GROOM}.id`));
  }

  /**
   * The mesh that the controls work on: the scene's first, or else the first groom's head.
   * @returns {string | undefined}
   */
  get meshId() {
    if (this.document.meshes) return this.get("meshes.0.id");
    return this.get("grooms.0.on") ?? this.description("grooms", this.groomId)?.mesh;
  }

  /** That mesh, once it has been described. */
  get mesh() {
    return this.description("meshes", this.meshId);
  }

  /**
   * @param {"grooms" | "meshes"} collection
   * @param {string | undefined} id
   */
  description(collection, id) {
    return this.#described[collection].get(id) ?? null;
  }

  /** @param {Asset} asset a groom, or a mesh's full description */
  describe(asset) {
    this.#described[asset.kind === "mesh" ? "meshes" : "grooms"].set(asset.id, asset);
    this.refresh();
  }

  /** @param {string} path */
  get(path) {
    return valueAt(this.document, this.#resolve(path));
  }

  /**
   * The value in force: the scene's, or else the groom's own.
   * @param {string} path
   */
  effective(path) {
    const inGroom = path.startsWith(`${GROOM}.`);
    const own = inGroom ? valueAt(this.groom, path.slice(GROOM.length + 1)) : null;
    return this.get(path) ?? own ?? undefined;
  }

  /** @param {Record<string, unknown>} values by path; undefined removes one */
  set(values) {
    this.document = Object.entries(values).reduce(
      (document, [path, value]) => withValue(document, this.#resolve(path), value),
      this.document,
    );
    this.changedHere = true;
    this.refresh();
  }

  /** @param {JsonObject} document as the server has it */
  replace(document) {
    this.document = document;
    this.changedHere = false;
    this.refresh();
  }

  /** @param {() => void} change several, which reach the watchers and the server as one */
  together(change) {
    this.#isGathering = true;
    try {
      change();
    } finally {
      this.#isGathering = false;
    }
    this.refresh();
  }

  /** Calls the watchers, as after a change. */
  refresh() {
    if (this.#isGathering) return;
    for (const watcher of this.#watchers) watcher();
  }

  /** @param {() => void} watcher is called now, and after every change */
  watch(watcher) {
    this.#watchers.push(watcher);
    watcher();
  }

  /** @param {string} path */
  #resolve(path) {
    if (!path.startsWith(`${GROOM}.`)) return path;
    return `grooms.${this.chosen}${path.slice(GROOM.length)}`;
  }
}
