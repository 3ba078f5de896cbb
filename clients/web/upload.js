// The upload card: files that arrive together are stored, shown, and turned upright together.
import { find, make } from "./dom.js";
import { notify } from "./notices.js";
import { UploadFile } from "./upload_file.js";
import { segments, toggle } from "./widgets.js";
import { count } from "./words.js";

/** @typedef {import("./api.js").Collection} Collection */
/**
 * @typedef {object} Surroundings
 * @property {import("./api.js").Api} api
 * @property {import("./api.js").Info} info
 * @property {import("./scene.js").Scene} scene
 * @property {import("./outfit.js").Outfit} outfit
 * @property {import("./gallery.js").Gallery} gallery
 * @property {import("./props.js").Props} props
 */

/** @type {import("./widgets.js").Choice[]} */
const AXES = ["x", "y", "z", "-x", "-y", "-z"].map((axis) => [
  axis,
  axis.toUpperCase().replace("-", "−"),
]);
// The way that the face usually looks, for each up axis. Z up is Blender's.
/** @type {Record<string, string | undefined>} */
const USUAL_FORWARD = { z: "-y", "-z": "y" };
const GROWN_STRANDS = 100000;

export class Upload {
  #app;
  #files;
  #before;
  // Until the user chooses the axes, the server takes them from the file.
  #up = "";
  #forward = "";
  #grow = false;
  #cancel = new AbortController();
  /** One round of sending runs at a time. */
  #work = Promise.resolve();
  /** The ids of the grooms that this upload has put in the gallery. @type {string[]} */
  #listed = [];
  #options;
  #element;
  #done = make("button", { type: "button", class: "primary" }, "Done");

  /**
   * @param {Surroundings} app
   * @param {File[]} files
   */
  constructor(app, files) {
    this.#app = app;
    this.#before = app.scene.document;
    this.#files = files.map((file) => new UploadFile(app.api, file, () => this.#send()));
    this.#options = this.#optionsMake();
    const discard = make("button", { type: "button" }, "Discard");
    discard.addEventListener("click", () => this.#discard());
    this.#done.addEventListener("click", () => this.#close());
    this.#element = make(
      "section",
      { class: "upload", "aria-label": `Upload of ${files.map((file) => file.name).join(", ")}` },
      ...this.#files.map((file) => file.element),
      ...this.#options.map((option) => option.element),
      make("div", { class: "buttons" }, discard, this.#done),
    );
    find("uploads").prepend(this.#element);
    this.#element.scrollIntoView({ block: "nearest" });
    this.#send();
  }

  #optionsMake() {
    return [
      segments("Up axis in the file", AXES, {
        get: () => this.#up,
        set: (up) => {
          this.#up = up;
          this.#forward = USUAL_FORWARD[up] ?? "z";
          this.#send();
        },
      }),
      segments("The face looks along", AXES, {
        get: () => this.#forward,
        set: (forward) => {
          this.#forward = forward;
          this.#send();
        },
        allows: (forward) => forward.at(-1) !== this.#up.at(-1),
      }),
      toggle(`Grow to ${count(this.#grownStrands())} strands`, {
        get: () => this.#grow,
        set: (grow) => {
          this.#grow = grow;
          this.#send();
        },
      }),
    ];
  }

  #optionsRefresh() {
    const [up, forward, grow] = this.#options;
    const grooms = this.#stored("grooms");
    up.element.hidden = forward.element.hidden = !grooms.length && !this.#stored("meshes").length;
    grow.element.hidden = !this.#grow && !grooms.some((groom) => groom.kind === "strands");
    for (const option of this.#options) option.refresh();
  }

  #grownStrands() {
    return Math.min(GROWN_STRANDS, this.#app.info.limits.strands);
  }

  /** @param {Collection} collection */
  #stored(collection) {
    return this.#files.flatMap(({ stored }) =>
      stored?.collection === collection ? [stored.asset] : [],
    );
  }

  /**
   * @param {Collection} collection
   * @returns {Record<string, string>}
   */
  #query(collection) {
    if (collection === "environments") return {};
    const grown = collection === "grooms" && this.#grow;
    return {
      ...(this.#up && { up: this.#up }),
      ...(this.#forward && { forward: this.#forward }),
      ...(grown && { strands: String(this.#grownStrands()) }),
    };
  }

  #send() {
    const { signal } = this.#cancel;
    this.#optionsRefresh();
    this.#element.setAttribute("aria-busy", "true");
    const round = this.#work.then(async () => {
      for (const file of this.#files) {
        if (signal.aborted) return;
        await file.send((each) => this.#query(each), this.#app.info.limits.upload_bytes, signal);
      }
      if (signal.aborted) return;
      await this.#show().catch((failure) => notify("The upload could not be shown", failure));
      this.#optionsRefresh();
      if (this.#work === round) this.#element.removeAttribute("aria-busy");
    });
    this.#work = round;
  }

  async #show() {
    const { api, scene, outfit, gallery, props } = this.#app;
    const [head] = this.#stored("meshes");
    const [environment] = this.#stored("environments");
    const grooms = [];
    for (const groom of this.#stored("grooms")) {
      grooms.push(await api.patchGroom(groom.id, { mesh: head?.id ?? groom.mesh ?? null }));
    }
    const ids = grooms.map((groom) => groom.id);
    const gone = this.#listed.filter((id) => !ids.includes(id));
    this.#listed = ids;
    for (const id of gone) gallery.remove(id);
    for (const groom of grooms) gallery.add(groom);

    if (head) scene.describe(head);
    if (grooms.length) await outfit.show(grooms[0], Boolean(head));
    else if (head) {
      if (gone.includes(scene.groomId ?? "")) scene.set({ grooms: this.#before.grooms });
      await outfit.putOn(head.id);
    }
    if (environment) scene.set({ environment: { id: environment.id }, background: "environment" });
    await props.reload();
  }

  #close() {
    this.#element.remove();
    find("pick").focus();
  }

  async #discard() {
    const { scene, gallery, props } = this.#app;
    this.#cancel.abort();
    this.#close();
    await this.#work;
    /** @type {(collection: Collection, ...shown: unknown[]) => boolean} */
    const shows = (collection, ...shown) =>
      this.#stored(collection).some((asset) => shown.includes(asset.id));
    const { grooms, meshes, camera, environment, background } = this.#before;
    const worn = scene.grooms.map((groom) => groom.id);
    const isWorn = shows("grooms", ...worn) || shows("meshes", scene.meshId);
    scene.set({
      ...(isWorn && { grooms, meshes, "camera.frame": camera?.frame }),
      ...(shows("environments", scene.get("environment.id")) && { environment, background }),
    });
    try {
      for (const file of this.#files) await file.withdraw();
      for (const id of this.#listed) gallery.remove(id);
    } catch (failure) {
      notify("The upload could not be discarded", failure);
    }
    await props.reload();
  }
}
