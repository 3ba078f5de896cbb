// The grooms, by thumbnail, as the scene's avatar wears them. Pages and pictures are fetched as
// they scroll into view.
import { ask, find, iconButton, make, setText } from "./dom.js";
import { notify } from "./notices.js";
import { assetFacts, assetName } from "./words.js";

/** @typedef {import("./api.js").Asset} Asset */
/**
 * @typedef {object} Card
 * @property {Asset} groom
 * @property {HTMLElement} item
 * @property {HTMLElement} button
 * @property {HTMLImageElement} image
 * @property {boolean} [isLoading]
 */

const PAGE_SIZE = 24;
// Thumbnails share the device with the live picture, so they are asked for a few at a time.
const MOST_LOADING = 2;
const RETRY_DELAYS_MS = [1000, 4000, 15000];

export class Gallery {
  #api;
  #scene;
  #outfit;
  /** The mesh that the thumbnails show, or null for each groom's own. @type {Asset | null} */
  #avatar = null;
  #list = find("gallery");
  #more = find("more", HTMLButtonElement);
  /** @type {Map<string, Card>} */
  #cards = new Map();
  /** Cards in view that lack their picture. @type {Set<Card>} */
  #wanted = new Set();
  #loading = 0;
  /** @type {string | null} */
  #cursor = "";
  #listing = false;
  #cardsInView = new IntersectionObserver((entries) => this.#cardsSeen(entries));
  #endInView = new IntersectionObserver((entries) => {
    if (entries.some((entry) => entry.isIntersecting)) this.#pageLoad();
  });

  /**
   * @param {import("./api.js").Api} api
   * @param {import("./scene.js").Scene} scene
   * @param {import("./outfit.js").Outfit} outfit
   */
  constructor(api, scene, outfit) {
    this.#api = api;
    this.#scene = scene;
    this.#outfit = outfit;
    this.#more.addEventListener("click", () => this.#pageLoad());
    /** @type {string[]} */
    let marked = [];
    scene.watch(() => {
      const worn = scene.grooms.map((groom) => groom.id);
      for (const id of [...marked, ...worn]) this.#mark(id);
      marked = worn;
      this.#avatarFollow();
    });
  }

  /** Lists the first page again, and retries the pictures that failed. */
  async reload() {
    this.#cursor = "";
    for (const card of this.#cards.values()) {
      if (card.button.dataset.thumbnail === "failed") this.#cardsInView.observe(card.item);
    }
    await this.#pageLoad();
  }

  /**
   * Adds a groom, or brings its card up to date.
   * @param {Asset} groom
   * @param {"append" | "prepend"} [where]
   */
  add(groom, where = "prepend") {
    const old = this.#cards.get(groom.id);
    if (old?.groom.revision === groom.revision) return;
    const image = make("img", { alt: "" });
    const button = make(
      "button",
      { type: "button", class: "card", title: `${groom.id}: ${assetFacts(groom)}` },
      make("span", { class: "frame" }, image),
      make("span", { class: "name" }, assetName(groom.id)),
    );
    button.addEventListener("click", () => {
      if (this.#scene.groomId !== groom.id) this.#outfit.show(groom);
    });
    const name = assetName(groom.id);
    const add = iconButton("plus", `Wear ${name} too`, () => {
      this.#outfit.add(groom);
      button.focus();
    });
    const takeOff = iconButton("minus", `Take ${name} off`, () => {
      this.#outfit.takeOff(groom.id);
      button.focus();
    });
    add.classList.add("add");
    takeOff.classList.add("take-off");
    const item = make("li", { "data-id": groom.id }, button, add, takeOff);
    if (!groom.builtin) {
      const bin = iconButton("bin", `Delete ${groom.id}`, () => this.#deleteAsk(groom.id));
      bin.classList.add("delete");
      item.append(bin);
    }
    if (old) old.item.after(item);
    else this.#list[where](item);
    this.remove(groom.id);
    this.#cards.set(groom.id, { groom, item, button, image });
    this.#mark(groom.id);
    this.#cardsInView.observe(item);
  }

  /** @param {string} id */
  remove(id) {
    const card = this.#cards.get(id);
    if (!card) return;
    this.#cardsInView.unobserve(card.item);
    this.#wanted.delete(card);
    this.#cards.delete(id);
    card.item.remove();
  }

  /** @param {string} id */
  #mark(id) {
    const card = this.#cards.get(id);
    const { grooms } = this.#scene;
    const isWorn = grooms.some((groom) => groom.id === id);
    card?.button.setAttribute("aria-pressed", String(isWorn));
    card?.item.classList.toggle("one-of-several", isWorn && grooms.length > 1);
  }

  #avatarFollow() {
    const { mesh } = this.#scene;
    const avatar = this.#outfit.avatarId && !mesh?.builtin ? mesh : null;
    if (avatar?.id === this.#avatar?.id && avatar?.revision === this.#avatar?.revision) return;
    this.#avatar = avatar;
    for (const { item } of this.#cards.values()) this.#cardsInView.observe(item);
  }

  async #pageLoad() {
    if (this.#listing || this.#cursor === null) return;
    this.#listing = true;
    try {
      const page = await this.#api.list("grooms", this.#cursor, PAGE_SIZE);
      for (const groom of page.items) this.add(groom, "append");
      this.#cursor = page.next;
      // Observing anew reports at once whether the end is still in view.
      this.#endInView.disconnect();
      this.#endInView.observe(this.#more);
    } catch (failure) {
      notify("The grooms could not be listed", failure);
    }
    this.#more.hidden = this.#cursor === null;
    this.#listing = false;
  }

  /** @param {IntersectionObserverEntry[]} entries */
  #cardsSeen(entries) {
    for (const { target, isIntersecting } of entries) {
      const card = this.#cards.get(target.getAttribute("data-id") ?? "");
      if (card?.item === target) this.#wanted[isIntersecting ? "add" : "delete"](card);
    }
    this.#thumbnailsLoad();
  }

  #thumbnailsLoad() {
    for (const card of this.#wanted) {
      if (this.#loading >= MOST_LOADING) return;
      if (card.isLoading) continue;
      this.#wanted.delete(card);
      this.#cardsInView.unobserve(card.item);
      this.#loading++;
      card.isLoading = true;
      this.#thumbnailLoad(card).then(() => {
        card.isLoading = false;
        this.#loading--;
        this.#thumbnailsLoad();
      });
    }
  }

  /** @param {Card} card */
  async #thumbnailLoad({ groom, item, button, image }) {
    const failures = Number(button.dataset.failures ?? 0);
    try {
      const size = devicePixelRatio > 1 ? "256" : "128";
      const avatar = this.#avatar;
      const url = await this.#api.signed(
        avatar ? `v1/meshes/${avatar.id}/thumbnail` : `v1/grooms/${groom.id}/thumbnail`,
        { size, v: groom.revision + (avatar?.revision ?? ""), ...(avatar && { hair: groom.id }) },
        failures > 0,
      );
      await new Promise((resolve, reject) => {
        image.onload = resolve;
        image.onerror = reject;
        image.src = url.href;
      });
      button.dataset.thumbnail = "loaded";
    } catch {
      button.dataset.thumbnail = "failed";
      button.dataset.failures = String(failures + 1);
      if (failures < RETRY_DELAYS_MS.length) {
        setTimeout(() => this.#cardsInView.observe(item), RETRY_DELAYS_MS[failures]);
      }
    }
  }

  /** @param {string} id */
  async #deleteAsk(id) {
    setText(find("delete-title"), `Delete ${id}?`);
    if ((await ask(find("delete-dialog", HTMLDialogElement))) !== "delete") return;
    try {
      await this.#api.remove("grooms", id);
      this.remove(id);
      const [first] = this.#cards.values();
      const { grooms, groomId } = this.#scene;
      if (first && groomId === id) await this.#outfit.show(first.groom);
      else if (grooms.some((groom) => groom.id === id)) this.#outfit.takeOff(id);
      first?.button.focus();
    } catch (failure) {
      notify(`${id} could not be deleted`, failure);
    }
  }
}
