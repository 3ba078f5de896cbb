// One file of an upload, and its row in the upload card.
import { Problem } from "./api.js";
import { make, setText } from "./dom.js";
import { collectionsFor, idFor } from "./files.js";
import { assetFacts, fileSize, meshNote, sentence } from "./words.js";

/** @typedef {import("./api.js").Collection} Collection */

const ROLES = { grooms: "Groom", meshes: "Avatar", environments: "Environment" };

export class UploadFile {
  /** @type {{collection: Collection, asset: import("./api.js").Asset} | null} */
  stored = null;
  #api;
  #file;
  #candidates;
  /** The collection and query of the stored version. */
  #sentAs = "";
  #role = make("select");
  #progress = make("progress", { max: "1" });
  #status = make("p", { class: "note", role: "status" }, "Waiting");
  #warnings = make("p", { class: "note", hidden: "" });

  /**
   * @param {import("./api.js").Api} api
   * @param {File} file
   * @param {() => void} roleChanged
   */
  constructor(api, file, roleChanged) {
    this.#api = api;
    this.#file = file;
    this.#candidates = collectionsFor(file);
    this.#progress.setAttribute("aria-label", `Upload of ${file.name}`);
    this.#role.setAttribute("aria-label", `Use ${file.name} as`);
    this.#role.append(...this.#candidates.map((value) => make("option", { value }, ROLES[value])));
    this.#role.hidden = true;
    this.#role.addEventListener("change", () => {
      this.#candidates = [/** @type {Collection} */ (this.#role.value)];
      roleChanged();
    });
    const parts = [this.#role, this.#progress, this.#status, this.#warnings];
    this.element = make("div", { class: "file" }, make("strong", {}, file.name), ...parts);
  }

  /**
   * Stores the file, unless it is stored in this way already. A failure is shown in the row.
   * @param {(collection: Collection) => Record<string, string>} queryFor
   * @param {number} maxBytes
   * @param {AbortSignal} signal
   */
  async send(queryFor, maxBytes, signal) {
    try {
      if (this.#file.size > maxBytes) {
        throw new Error(`it has ${fileSize(this.#file.size)}; the limit is ${fileSize(maxBytes)}`);
      }
      const candidates = this.#candidates;
      for (const collection of candidates) {
        try {
          await this.#sendAs(collection, queryFor(collection), signal);
          if (this.#candidates === candidates) this.#candidates = [collection];
          break;
        } catch (failure) {
          const other = failure instanceof Problem && failure.code === "unknown_format";
          if (!other || collection === candidates.at(-1)) throw failure;
        }
      }
      this.#resultShow();
    } catch (failure) {
      this.#status.className = "problem";
      setText(this.#status, signal.aborted ? "Cancelled" : sentence(failure));
    }
    this.#progress.hidden = true;
    this.#role.hidden = this.#role.length < 2;
    this.#role.value = this.#candidates[0];
  }

  /** Removes from the server what `send` put there. */
  async withdraw() {
    if (this.stored) await this.#api.remove(this.stored.collection, this.stored.asset.id);
    this.stored = null;
    this.#sentAs = "";
  }

  /**
   * @param {Collection} collection
   * @param {Record<string, string>} query
   * @param {AbortSignal} signal
   */
  async #sendAs(collection, query, signal) {
    const sentAs = JSON.stringify([collection, query]);
    if (sentAs === this.#sentAs) return;
    this.#status.className = "note";
    setText(this.#status, `Uploading ${fileSize(this.#file.size)}`);
    Object.assign(this.#progress, { hidden: false, value: 0 });
    const again = this.stored?.collection === collection ? this.stored.asset.id : undefined;
    const id = again ?? (await this.#freeId(collection));
    /** @param {number} sent */
    const progress = (sent) => {
      this.#progress.value = sent;
      if (sent < 1) return;
      this.#progress.removeAttribute("value");
      setText(this.#status, "Reading the file");
    };
    const asset = await this.#api.upload(collection, id, this.#file, { query, signal, progress });
    const old = again ? null : this.stored;
    this.stored = { collection, asset };
    this.#sentAs = sentAs;
    if (old) await this.#api.remove(old.collection, old.asset.id);
  }

  /**
   * A dropped file never replaces an asset that happens to have its name.
   * @param {Collection} collection
   */
  async #freeId(collection) {
    for (let number = 1; ; number++) {
      const id = idFor(this.#file) + (number > 1 ? `-${number}` : "");
      if (!(await this.#api.describe(collection, id))) return id;
    }
  }

  #resultShow() {
    if (!this.stored) return;
    const { asset } = this.stored;
    this.#status.className = "note";
    setText(this.#status, `Stored as ${asset.id}: ${assetFacts(asset)}`);
    const notes = [...asset.warnings.map(sentence), asset.kind === "mesh" ? meshNote(asset) : ""];
    setText(this.#warnings, notes.join(" ").trim());
    this.#warnings.hidden = !this.#warnings.textContent;
  }
}
