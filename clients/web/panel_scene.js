// Lighting and the background.
import { group, menu, percent, plain, sceneField, segments, slider } from "./widgets.js";
import { assetName, capitalise } from "./words.js";

/** @typedef {import("./widgets.js").Choice} Choice */

const DEFAULT = ""; // no id is empty

/** @type {Choice[]} */
const BACKGROUNDS = [
  ["transparent", "Transparent"],
  ["environment", "Environment"],
  ["#ffffff", "White"],
  ["#808080", "Grey"],
  ["#000000", "Black"],
];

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
  ];
}
