// The mesh that wears the grooms, and which of its parts show.
import { expressionGroup, poseGroup } from "./panel_pose.js";
import {
  group,
  list,
  menu,
  note,
  percent,
  segments,
  shownWhile,
  slider,
  toggle,
} from "./widgets.js";
import { assetName, capitalise, meshNote } from "./words.js";

/** @typedef {import("./widgets.js").Choice} Choice */
/** @typedef {import("./scene.js").Scene} Scene */
/** @typedef {import("./outfit.js").Outfit} Outfit */

// No id can be one of these.
const DEFAULT = "";
const NONE = "(none)";

/** @type {(names: string[]) => Choice[]} */
const capitalised = (names) => names.map((name) => [name, capitalise(name)]);

const SKIN_TONES = capitalised(["pale", "light", "olive", "tan", "brown", "dark"]);
const FRAMES = capitalised(["hair", "face", "portrait", "body"]);
const HAIR_STATES = capitalised(["auto", "show", "hide"]);

/**
 * @param {Scene} scene
 * @param {Outfit} outfit
 * @param {import("./props.js").Props} props
 */
function modelGroup(scene, outfit, props) {
  /** @type {() => Choice[]} */
  const models = () => [
    [DEFAULT, "The groom’s own"],
    [NONE, "None"],
    ...props.meshes.map((id) => /** @type {Choice} */ ([id, assetName(id)])),
  ];
  const widgets = [
    menu("Mesh", models, {
      get: () => scene.get("meshes.0.id") ?? (scene.get("meshes") ? NONE : DEFAULT),
      set: (id) => outfit.putOn(id === DEFAULT ? undefined : id === NONE ? null : id),
    }),
    note(() => (scene.mesh ? meshNote(scene.mesh) : "")),
    menu("Frame", () => FRAMES, {
      get: () => scene.get("camera.frame") ?? "hair",
      set: (frame) => {
        outfit.changeMesh({});
        scene.set({
          "camera.frame": frame === "hair" ? undefined : frame,
          "camera.zoom": undefined,
          views: undefined,
        });
      },
      enabled: () => outfit.hasHead,
    }),
    menu("Skin", () => SKIN_TONES, {
      get: () => String(scene.get("meshes.0.skin") ?? "light"),
      set: (skin) => outfit.changeMesh({ skin }),
      enabled: () => scene.meshId === "builtin.bust",
    }),
    slider("Soft skin", percent(), {
      get: () => scene.get("meshes.0.material.subsurface") ?? 0,
      set: (amount) => outfit.changeMesh({ "material.subsurface": amount || undefined }),
      enabled: () => Boolean(scene.meshId),
    }),
    toggle("Cut the mesh out of the picture", {
      get: () => Boolean(scene.get("meshes.0.holdout")),
      set: (holdout) => outfit.changeMesh({ holdout: holdout || undefined }),
      enabled: () => Boolean(scene.meshId),
    }),
  ];
  return group(scene, "Model", ["meshes"], widgets, () => outfit.putOn(undefined));
}

/**
 * @param {Scene} scene
 * @param {Outfit} outfit
 */
function partsGroup(scene, outfit) {
  const parts = () => scene.mesh?.parts?.filter((part) => part.name) ?? [];
  /** @type {(field: string) => string[]} */
  const named = (field) => [scene.get(`meshes.0.${field}`) ?? []].flat();
  /** @param {string} name */
  const stateOf = (name) => ["show", "hide"].find((each) => named(each).includes(name)) ?? "auto";
  /** @type {(name: string, state: string) => void} */
  const change = (name, state) => {
    const lists = ["show", "hide"].map((field) => {
      const names = named(field).filter((each) => each !== name);
      if (field === state) names.push(name);
      return [field, names.length ? names : undefined];
    });
    outfit.changeMesh(Object.fromEntries(lists));
  };
  const rows = list(parts, ({ name, hair }) =>
    // The server hides a mesh's own hair under a hairstyle, so such a part has a third state.
    hair
      ? segments(name, HAIR_STATES, { get: () => stateOf(name), set: (to) => change(name, to) })
      : toggle(name, {
          get: () => stateOf(name) !== "hide",
          set: (shown) => change(name, shown ? "auto" : "hide"),
        }),
  );
  const reset = () => outfit.changeMesh({ hide: undefined, show: undefined });
  const widget = group(scene, "Parts", ["meshes.0.hide", "meshes.0.show"], [rows], reset);
  return shownWhile(() => parts().length > 1, widget);
}

/**
 * @param {Scene} scene
 * @param {Outfit} outfit
 * @param {import("./props.js").Props} props
 * @param {import("./motion.js").Motion} motion
 */
export function avatarPanel(scene, outfit, props, motion) {
  return [
    modelGroup(scene, outfit, props),
    poseGroup(scene, outfit, motion),
    expressionGroup(scene, outfit),
    partsGroup(scene, outfit),
  ];
}
