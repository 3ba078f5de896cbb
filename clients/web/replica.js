// What the server's scene will be once it has read all that was sent to it.
import { patchBetween, patched } from "./json.js";

/** @typedef {import("./json.js").JsonObject} JsonObject */
/** @typedef {{type: "scene", seq: number, scene: JsonObject, initial: true}} SceneMessage */
/** @typedef {{type: "update", seq: number, patch: JsonObject}} UpdateMessage */

export class Replica {
  /** @type {JsonObject | null} */
  #confirmed = null;
  /** @type {(SceneMessage | UpdateMessage)[]} */
  #pending = [];
  #seq = 0;
  /** The confirmed scene with the pending messages on top. @type {JsonObject | null} */
  expected = null;

  /** Whether every message has been drawn or refused. A change of time alone may bring no frame. */
  get settled() {
    return this.#pending.every(
      (message) => message.type === "update" && Object.keys(message.patch).join() === "time",
    );
  }

  /**
   * The message that brings the server to this document, unless it needs none. Patches let the
   * members of a room change different things at once.
   * @param {JsonObject} document
   */
  messageFor(document) {
    const patch = this.expected && patchBetween(this.expected, document);
    if (patch === undefined) return undefined;
    const seq = ++this.#seq;
    /** @type {SceneMessage | UpdateMessage} */
    const message = patch
      ? { type: "update", seq, patch }
      : { type: "scene", seq, scene: document, initial: true };
    this.#pending.push(message);
    this.expected = document;
    return message;
  }

  /** @param {number} seq the newest message that a frame shows */
  confirm(seq) {
    this.#confirmed = this.#after(this.#pending.filter((message) => message.seq <= seq));
    this.#pending = this.#pending.filter((message) => message.seq > seq);
  }

  /**
   * @param {number | null} seq of a message that changed nothing
   * @returns {JsonObject | undefined} its scene, if it held a whole one
   */
  refuse(seq) {
    const refused = this.#pending.find((message) => message.seq === seq);
    this.#pending = this.#pending.filter((message) => message !== refused);
    this.expected = this.#after(this.#pending);
    return refused?.type === "scene" ? refused.scene : undefined;
  }

  /**
   * Takes a room's scene, which an initial scene does not replace.
   * @param {JsonObject} scene
   * @param {number} seq the newest message that it includes
   */
  adopt(scene, seq) {
    this.#confirmed = scene;
    this.#pending = this.#pending.filter((each) => each.type === "update" && each.seq > seq);
    this.expected = this.#after(this.#pending);
  }

  /** @param {(SceneMessage | UpdateMessage)[]} messages */
  #after(messages) {
    return messages.reduce(
      (scene, message) =>
        message.type === "scene" ? message.scene : scene && patched(scene, message.patch),
      this.#confirmed,
    );
  }
}
