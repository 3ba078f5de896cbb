// The hair's material.
import { make } from "./dom.js";
import { GROOM } from "./scene.js";
import { colourWell, groomChooser, group, percent, plain, sceneField, slider } from "./widgets.js";

/** @typedef {import("./scene.js").Scene} Scene */
/** @typedef {{melanin?: number, redness?: number, color?: string | number[]}} Pigment */

const MATERIAL = `${GROOM}.material`;
const PIGMENT_FIELDS = ["color", "absorption", "melanin", "redness"];
// The parts with a pigment of their own, and the field that says how much of it shows.
const ACCENTS = { tip: "amount", streaks: "fraction" };
const ACCENT_MELANIN = 0.8; // of the base's

/** @type {[name: string, swatch: string, pigment: Pigment][]} */
const PRESETS = [
  ["Black", "#15110f", { melanin: 0.98, redness: 0.2 }],
  ["Dark brown", "#38251a", { melanin: 0.82, redness: 0.35 }],
  ["Chestnut", "#63402a", { melanin: 0.68, redness: 0.55 }],
  ["Auburn", "#7a3219", { melanin: 0.76, redness: 1 }],
  ["Copper", "#b2622d", { melanin: 0.55, redness: 1 }],
  ["Blond", "#cba26a", { melanin: 0.3, redness: 0.35 }],
  ["Platinum", "#e6d8bd", { melanin: 0.1, redness: 0.2 }],
  ["Silver", "#b4b6bd", { color: "#b4b6bd" }],
  ["Rose", "#dd7f9d", { color: "#dd7f9d" }],
  ["Crimson", "#9c1428", { color: "#9c1428" }],
  ["Violet", "#62399c", { color: "#62399c" }],
  ["Teal", "#17808a", { color: "#17808a" }],
];

/**
 * A pigment as #rrggbb. For melanin that is the nearest preset's swatch.
 * @param {Pigment} pigment
 */
function pigmentHex({ color, melanin = 0.7, redness = 0.4 }) {
  if (typeof color === "string" && /^#[0-9a-f]{6}$/i.test(color)) return color.toLowerCase();
  if (Array.isArray(color)) {
    const srgb = color.map((c) => (c <= 0.0031308 ? 12.92 * c : 1.055 * c ** (1 / 2.4) - 0.055));
    return `#${srgb.map((c) => Math.round(c * 255).toString(16).padStart(2, "0")).join("")}`;
  }
  /** @param {Pigment} other */
  const distance = (other) =>
    Math.hypot((other.melanin ?? Infinity) - melanin, ((other.redness ?? 0) - redness) / 3);
  return PRESETS.reduce((a, b) => (distance(b[2]) < distance(a[2]) ? b : a))[1];
}

/**
 * The scene's pigment replaces the groom's as a whole.
 * @param {Scene} scene
 * @param {string} path
 * @returns {Pigment}
 */
function pigmentAt(scene, path) {
  const chosen = PIGMENT_FIELDS.some((name) => scene.get(`${path}.${name}`) !== undefined);
  return Object.fromEntries(
    PIGMENT_FIELDS.map((name) => [name, scene[chosen ? "get" : "effective"](`${path}.${name}`)]),
  );
}

/** @type {(path: string, pigment: Record<string, unknown>) => Record<string, unknown>} */
const pigmentFields = (path, pigment) =>
  Object.fromEntries(PIGMENT_FIELDS.map((name) => [`${path}.${name}`, pigment[name]]));

/**
 * Sets the hair's pigment. Unless the user has coloured them, the tips and streaks get a lighter
 * shade of a natural colour, and are turned off under a dye.
 * @param {Scene} scene
 * @param {Pigment} pigment
 */
function pigmentChoose(scene, pigment) {
  const values = pigmentFields(MATERIAL, pigment);
  for (const [part, amount] of Object.entries(ACCENTS)) {
    const path = `${MATERIAL}.${part}`;
    if (scene.get(`${path}.color`)) continue;
    if (pigment.melanin === undefined) {
      values[path] = { [amount]: 0 };
    } else {
      const melanin = Number((pigment.melanin * ACCENT_MELANIN).toFixed(3));
      Object.assign(values, pigmentFields(path, { ...pigment, melanin }));
      if (scene.get(`${MATERIAL}.color`)) values[`${path}.${amount}`] = undefined;
    }
  }
  scene.set(values);
}

/** @param {Scene} scene */
function swatches(scene) {
  const buttons = PRESETS.map(([name, swatch, pigment]) => {
    const button = make("button", { type: "button", "aria-label": name, title: name });
    button.style.setProperty("--swatch", swatch);
    button.addEventListener("click", () => pigmentChoose(scene, pigment));
    return button;
  });
  const refresh = () => {
    const now = pigmentAt(scene, MATERIAL);
    PRESETS.forEach(([, , { color, melanin, redness }], index) => {
      const chosen = now.color === color && now.melanin === melanin && now.redness === redness;
      buttons[index].setAttribute("aria-pressed", String(chosen));
    });
  };
  return { element: make("div", { class: "swatches" }, ...buttons), refresh };
}

/**
 * @param {Scene} scene
 * @param {string} label
 * @param {keyof typeof ACCENTS} part
 * @param {number} shown the amount to give a part that has none, so that its new colour is seen
 */
function accentWell(scene, label, part, shown) {
  const path = `${MATERIAL}.${part}`;
  const amount = `${path}.${ACCENTS[part]}`;
  return colourWell(label, {
    get: () => pigmentHex(pigmentAt(scene, path)),
    set: (color) =>
      scene.set({ ...pigmentFields(path, { color }), [amount]: scene.effective(amount) || shown }),
  });
}

/** @param {Scene} scene */
export function colourPanel(scene) {
  /** @param {string} name */
  const material = (name) => sceneField(scene, `${MATERIAL}.${name}`);
  /** @param {"melanin" | "redness"} name */
  const natural = (name) => ({
    get: () => pigmentAt(scene, MATERIAL)[name],
    /** @param {number | undefined} value */
    set: (value) => {
      const { melanin = 0.6, redness = 0.4 } = pigmentAt(scene, MATERIAL);
      pigmentChoose(scene, { melanin, redness, [name]: value });
    },
  });
  const shine = ["roughness", "azimuthal_roughness", "tilt"].map((name) => `${MATERIAL}.${name}`);
  return [
    groomChooser(scene),
    group(scene, "Colour", [MATERIAL], [
      swatches(scene),
      colourWell("Any colour", {
        get: () => pigmentHex(pigmentAt(scene, MATERIAL)),
        set: (color) => pigmentChoose(scene, { color }),
      }),
      slider("Melanin", percent(), natural("melanin")),
      slider("Redness", percent(), natural("redness")),
      slider("Grey hairs", percent(), material("grey")),
      slider("Variation", percent(), material("variation")),
    ]),
    group(scene, "Tips and streaks", [`${MATERIAL}.tip`, `${MATERIAL}.streaks`], [
      accentWell(scene, "Tip colour", "tip", 0.8),
      slider("Tips", percent(), material("tip.amount")),
      accentWell(scene, "Streak colour", "streaks", 0.2),
      slider("Streaks", percent(), material("streaks.fraction")),
    ]),
    group(scene, "Shine", shine, [
      slider("Roughness", percent(), material("roughness")),
      slider("Softness", percent(), material("azimuthal_roughness")),
      slider("Cuticle tilt", plain(-10, 10, 0.5, "°"), material("tilt")),
    ]),
  ];
}
