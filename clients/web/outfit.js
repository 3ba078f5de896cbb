// Which grooms the scene shows, and which mesh wears them.
import { withValue } from "./json.js";
import { notify } from "./notices.js";

/** @typedef {import("./api.js").Asset} Asset */
/** @typedef {import("./json.js").JsonObject} JsonObject */

const RELAXED = { preset: "auto" };

export const prefersStillness = () => matchMedia("(prefers-reduced-motion: reduce)").matches;

export class Outfit {
  #api;
  #scene;
  /** Counts choices, so that one whose description comes late does not undo a newer one. */
  #choices = 0;

  /**
   * @param {import("./api.js").Api} api
   * @param {import("./scene.js").Scene} scene
   */
  constructor(api, scene) {
    this.#api = api;
    this.#scene = scene;
  }

  /** Whether the scene's mesh has a head to fit grooms to. */
  get hasHead() {
    return Boolean(this.#scene.mesh?.head);
  }

  /** The id of the mesh that stays when the hairstyle changes, if one has been chosen. */
  get avatarId() {
    return this.hasHead && this.#scene.get("meshes") ? this.#scene.meshId : undefined;
  }

  /**
   * Makes a groom the hairstyle, in its own style and colour. An avatar stays, and so do the grooms
   * that are worn with it. Without an avatar, the groom is shown on its own head.
   * @param {Asset} groom
   * @param {boolean} [onOwnHead] even if there is an avatar
   */
  async show(groom, onOwnHead = false) {
    const scene = this.#scene;
    const meshes = this.avatarId && !onOwnHead ? scene.get("meshes") : undefined;
    const others = scene.grooms.slice(1).filter(({ id }) => id !== groom.id);
    const hairstyle = { id: groom.id, physics: scene.get("grooms.0.physics") };
    scene.describe(groom);
    scene.chosen = 0;
    await this.#dressOnceDescribed([hairstyle, ...others], meshes);
  }

  /**
   * Adds a groom to those that are worn, in the colour that the user gave the first.
   * @param {Asset} groom
   */
  async add(groom) {
    const scene = this.#scene;
    const { material, physics } = scene.grooms[0] ?? {};
    const grooms = [...scene.grooms, { id: groom.id, material, physics }];
    scene.describe(groom);
    await this.#dressOnceDescribed(grooms, scene.get("meshes"));
  }

  /** @param {string} id */
  takeOff(id) {
    const scene = this.#scene;
    scene.chosen = 0;
    this.#dress(scene.grooms.filter((groom) => groom.id !== id), scene.get("meshes"));
  }

  /**
   * Puts the grooms on another mesh.
   * @param {string | null | undefined} id null for no mesh, and undefined for the first groom's own
   */
  async putOn(id) {
    const meshes = id === undefined ? undefined : id === null ? [] : [{ id }];
    await this.#dressOnceDescribed(this.#scene.grooms, meshes, true);
  }

  /** @param {Record<string, unknown>} values of the mesh, by path; undefined removes one */
  changeMesh(values) {
    const scene = this.#scene;
    const [first = { id: scene.meshId }, ...others] = scene.get("meshes") ?? [];
    const mesh = Object.entries(values).reduce(
      (changed, [path, value]) => withValue(changed, path, value),
      first,
    );
    this.#dress(scene.grooms, [mesh, ...others]);
  }

  /** @param {number[] | undefined} turn degrees about X, Y and Z */
  turnHead(turn) {
    if (!prefersStillness()) this.simulateUnlessChosen();
    this.changeMesh({ "pose.turn": turn });
  }

  /** @param {string | undefined} mode of every groom's physics; undefined resets all of it */
  simulate(mode) {
    const grooms = this.#scene.grooms.map((groom) => ({
      ...groom,
      physics: mode && { ...groom.physics, mode },
    }));
    this.#dress(grooms, this.#scene.get("meshes"));
  }

  /** Makes the hair move, unless the user has chosen how it behaves. */
  simulateUnlessChosen() {
    if (this.hasHead && !this.#scene.get("grooms.0.physics.mode")) this.simulate("dynamic");
  }

  /**
   * @param {JsonObject[]} grooms
   * @param {JsonObject[] | undefined} meshes
   */
  #meshIdOf(grooms, meshes) {
    return meshes ? meshes[0]?.id : this.#scene.description("grooms", grooms[0]?.id)?.mesh;
  }

  /**
   * @param {JsonObject[]} grooms
   * @param {JsonObject[] | undefined} meshes
   * @param {boolean} [isNewMesh] it may have been replaced since it was last described
   */
  async #dressOnceDescribed(grooms, meshes, isNewMesh = false) {
    const scene = this.#scene;
    const choice = ++this.#choices;
    const id = this.#meshIdOf(grooms, meshes);
    if (id && (isNewMesh || !scene.description("meshes", id))) {
      const mesh = await this.#api.describe("meshes", id).catch((failure) => {
        notify(`${id} could not be described`, failure);
      });
      if (mesh) scene.describe(mesh);
      if (choice !== this.#choices) return;
    }
    this.#dress(grooms, meshes, isNewMesh);
  }

  /**
   * Sets the scene's grooms and meshes. The grooms are fitted if the mesh has a head. Otherwise
   * they stay where their files put them, and whatever needs a head is dropped.
   * @param {JsonObject[]} grooms
   * @param {JsonObject[] | undefined} meshes
   * @param {boolean} [isNewMesh]
   */
  #dress(grooms, meshes, isNewMesh = false) {
    const scene = this.#scene;
    const mesh = scene.description("meshes", this.#meshIdOf(grooms, meshes));
    const on = mesh?.head ? mesh.id : undefined;
    // A lone groom on its own head needs no fitting.
    const fits = on && (meshes || grooms.length > 1 || grooms[0]?.physics);
    const isNewAvatar = on && isNewMesh && meshes && !mesh?.builtin;
    scene.set({
      grooms: grooms.map((groom) =>
        fits ? { ...groom, on } : { ...groom, on: undefined, physics: undefined },
      ),
      meshes: isNewAvatar && mesh?.joints?.length ? [{ id: on, pose: RELAXED }] : meshes,
      ...(isNewAvatar && { "camera.frame": scene.get("camera.frame") ?? "portrait" }),
      ...(!fits && { "camera.frame": undefined }),
    });
  }
}
