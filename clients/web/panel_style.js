// The styling operators, and which of a groom's groups of strands show.
import { physicsGroup, windGroup } from "./panel_physics.js";
import { GROOM } from "./scene.js";
import {
  groomChooser,
  group,
  list,
  millimetres,
  note,
  percent,
  sceneField,
  shownWhile,
  slider,
  toggle,
} from "./widgets.js";

const STYLE = `${GROOM}.style`;

/** @param {import("./scene.js").Scene} scene */
function groupSwitches(scene) {
  const path = `${GROOM}.hide`;
  const names = () => scene.groom?.groups?.map(({ name }) => name).filter(Boolean) ?? [];
  /** @returns {string[]} */
  const hidden = () => scene.get(path) ?? [];
  const switches = list(names, (name) =>
    toggle(name, {
      get: () => !hidden().includes(name),
      set: (shown) => {
        const all = shown ? hidden().filter((each) => each !== name) : [...hidden(), name];
        scene.set({ [path]: all.length ? all : undefined });
      },
    }),
  );
  return shownWhile(() => names().length > 1, group(scene, "Groups", [path], [switches]));
}

/**
 * @param {import("./scene.js").Scene} scene
 * @param {import("./outfit.js").Outfit} outfit
 * @param {import("./motion.js").Motion} motion
 */
export function stylePanel(scene, outfit, motion) {
  /** @type {(name: string, enabled?: () => boolean) => ReturnType<typeof sceneField>} */
  const style = (name, enabled) => sceneField(scene, `${STYLE}.${name}`, undefined, enabled);
  /** @param {...string} names */
  const paths = (...names) => names.map((name) => `${STYLE}.${name}`);
  const hasLocks = () => scene.groom?.kind === "hair_mesh";
  return [
    groomChooser(scene),
    group(scene, "Cut", paths("length", "taper", "clump"), [
      slider("Length", percent(1, 0.05), style("length.scale")),
      slider("Unevenness", percent(), style("length.variation")),
      slider("Taper", percent(), style("taper.amount")),
      slider("Clumping", percent(), style("clump.amount", hasLocks)),
      slider("Lock width", millimetres(2, 50), style("clump.size", hasLocks)),
      note(() => (scene.groom?.kind === "strands" ? "Only a hair mesh can be clumped." : "")),
    ]),
    group(scene, "Texture", paths("curl", "wave", "kink", "frizz", "flyaways"), [
      slider("Curl", millimetres(0, 20), style("curl.radius")),
      slider("Curl length", millimetres(4, 100), style("curl.period")),
      slider("Wave", millimetres(0, 20), style("wave.amplitude")),
      slider("Wave length", millimetres(20, 250), style("wave.period")),
      slider("Kink", millimetres(0, 5), style("kink.amplitude")),
      slider("Frizz", millimetres(0, 8), style("frizz.amplitude")),
      slider("Flyaways", percent(0.2), style("flyaways.fraction")),
    ]),
    physicsGroup(scene, outfit),
    windGroup(scene, motion),
    groupSwitches(scene),
  ];
}
