// Lighting, the head and the background.
import { group, menu, percent, plain, sceneField, segments, slider, toggle } from "./widgets.js";
import { assetName, capitalise } from "./words.js";

/** @typedef {import("./widgets.js").Choice} Choice */

// No id can be one of these.
const DEFAULT = "";
const NONE = "(none)";

/** @type {Choice[]} */
const BACKGROUNDS = [
  ["transparent", "Transparent"],
  ["environment", "Environment"],
  ["#ffffff", "White"],
  ["#808080", "Grey"],
  ["#000000", "Black"],
];

/** @type {Choice[]} */
const SKIN_TONES = ["pale", "light", "olive", "tan", "brown", "dark"].map((tone) => [
  tone,
  capitalise(tone),
]);

/** @type {(ids: string[]) => Choice[]} */
const named = (ids) => ids.map((id) => [id, assetName(id)]);

/**
 * @param {import("./scene.js").Scene} scene
 * @param {string[]} rigs
 * @param {import("./props.js").Props} props
 */
export function scenePanel(scene, rigs, props) {
  /** @type {(name: string, fallback: number) => ReturnType<typeof sceneField>} */
  const environment = (name, fallback) =>
    sceneField(scene, `environment.${name}`, fallback, () => Boolean(scene.get("environment.id")));
  const head = () => scene.get("meshes.0.id") ?? (scene.get("meshes") ? NONE : DEFAULT);
  const wornHead = () => (scene.get("meshes") ? scene.get("meshes.0.id") : scene.groom?.mesh);
  /** @param {Record<string, unknown>} fields of the worn head; undefined removes one */
  const changeHead = (fields) => {
    const entries = Object.entries({ ...scene.get("meshes.0"), id: wornHead(), ...fields });
    scene.set({ meshes: [Object.fromEntries(entries.filter(([, value]) => value !== undefined))] });
  };
  /** @type {Choice[]} */
  const rigChoices = rigs.map((rig) => [rig, capitalise(rig)]);
  return [
    group(scene, "Lighting", ["lights", "exposure"], [
      segments("Light rig", rigChoices, sceneField(scene, "lights", rigs[0]), "grid"),
      slider("Exposure", plain(-3, 3, 0.1, " EV"), sceneField(scene, "exposure", 0)),
    ]),
    group(scene, "Surroundings", ["environment", "background"], [
      menu("Environment", () => [[DEFAULT, "The rig’s own"], ...named(props.environments)], {
        get: () => scene.get("environment.id") ?? DEFAULT,
        set: (id) => scene.set(id ? { "environment.id": id } : { environment: undefined }),
      }),
      slider("Brightness", percent(4), environment("intensity", 1)),
      slider("Rotation", plain(-180, 180, 5, "°"), environment("rotation", 0)),
      menu("Background", () => BACKGROUNDS, {
        ...sceneField(scene, "background", "transparent"),
        get: () => String(scene.get("background") ?? "transparent"),
      }),
    ]),
    group(scene, "Head", ["meshes"], [
      menu("Model", () => [[DEFAULT, "The groom’s own"], [NONE, "None"], ...named(props.meshes)], {
        get: head,
        set: (id) =>
          scene.set({ meshes: id === DEFAULT ? undefined : id === NONE ? [] : [{ id }] }),
      }),
      menu("Skin", () => SKIN_TONES, {
        get: () => String(scene.get("meshes.0.skin") ?? "light"),
        set: (skin) => changeHead({ skin }),
        enabled: () => wornHead() === "builtin.bust",
      }),
      toggle("Cut the head out of the picture", {
        get: () => Boolean(scene.get("meshes.0.holdout")),
        set: (holdout) => changeHead({ holdout: holdout || undefined }),
        enabled: () => Boolean(wornHead()),
      }),
    ]),
  ];
}
