// The mesh's pose and expression.
import { isObject } from "./json.js";
import { folded, group, list, menu, percent, plain, shownWhile, slider } from "./widgets.js";
import { capitalise } from "./words.js";

/** @typedef {import("./widgets.js").Choice} Choice */
/** @typedef {import("./scene.js").Scene} Scene */
/** @typedef {import("./outfit.js").Outfit} Outfit */

const POSE = "meshes.0.pose";
const EXPRESSION = "meshes.0.expression";
const NONE = "";
const MIXED = "(mixed)";
/** @type {Choice[]} */
const PRESETS = [
  ["file", "As in the file"],
  ["auto", "Relaxed"],
];
// A neck's range about X, Y and Z, in degrees either way.
export const TURN_LIMITS = [45, 80, 45];

/** @type {(names: string[]) => Choice[]} */
const asNamed = (names) => names.map((name) => [name, name]);

/**
 * A slider for each of three angles. They are left out of the scene while all are zero.
 * @param {string[]} labels
 * @param {number[]} limits
 * @param {import("./widgets.js").Binding<number[] | undefined>} binding
 */
function angleSliders(labels, limits, { get, set, enabled }) {
  return labels.map((label, axis) =>
    slider(label, plain(-limits[axis], limits[axis], 1, "°"), {
      get: () => get()?.[axis] ?? 0,
      set: (degrees = 0) => {
        const angles = Object.assign([...(get() ?? [0, 0, 0])], { [axis]: degrees });
        set(angles.some(Boolean) ? angles : undefined);
      },
      enabled,
    }),
  );
}

/**
 * A copy of an object with one member changed. A path cannot do this, since a name may hold dots.
 * @param {unknown} object
 * @param {string} name
 * @param {unknown} value undefined removes the member
 */
function withMember(object, name, value) {
  const members = Object.entries({ ...(isObject(object) ? object : {}), [name]: value });
  return Object.fromEntries(members.filter(([, each]) => each !== undefined));
}

/**
 * @param {Scene} scene
 * @param {Outfit} outfit
 */
function jointControls(scene, outfit) {
  const joints = () => scene.mesh?.joints?.filter(Boolean) ?? [];
  let chosen = "";
  const joint = () => (joints().includes(chosen) ? chosen : (joints()[0] ?? ""));
  const turned = () => scene.get(`${POSE}.joints`);
  const controls = folded("Joints", [
    menu("Joint", () => asNamed(joints()), {
      get: joint,
      set: (name) => {
        chosen = name;
        scene.refresh();
      },
    }),
    ...angleSliders(["About X", "About Y", "About Z"], [180, 180, 180], {
      get: () => turned()?.[joint()],
      set: (angles) => outfit.changeMesh({ "pose.joints": withMember(turned(), joint(), angles) }),
      enabled: () => Boolean(joint()),
    }),
  ]);
  return shownWhile(() => Boolean(joint()), controls);
}

/**
 * @param {Scene} scene
 * @param {Outfit} outfit
 * @param {import("./motion.js").Motion} motion
 */
export function poseGroup(scene, outfit, motion) {
  const clips = () => scene.mesh?.animations?.map((clip) => clip.name) ?? [];
  const preset = menu("Body", () => PRESETS, {
    get: () => (scene.get(`${POSE}.preset`) ?? "file").replace("relaxed", "auto"),
    set: (name) => outfit.changeMesh({ "pose.preset": name === "file" ? undefined : name }),
  });
  const clip = menu("Clip", () => [[NONE, "None"], ...asNamed(clips())], {
    get: () => scene.get(`${POSE}.animation`) ?? NONE,
    set: (name) => {
      outfit.changeMesh({ "pose.animation": name || undefined });
      if (name) motion.playUnlessReduced();
    },
  });
  const widgets = [
    shownWhile(() => Boolean(scene.mesh?.joints?.length), preset),
    ...angleSliders(["Nod", "Turn", "Tilt"], TURN_LIMITS, {
      get: () => scene.get(`${POSE}.turn`),
      set: (turn) => outfit.turnHead(turn),
      enabled: () => outfit.hasHead,
    }),
    shownWhile(() => clips().length > 0, clip),
    shownWhile(() => clips().length > 0, motion.playSwitch("Play", `${POSE}.animation`)),
    jointControls(scene, outfit),
  ];
  return group(scene, "Pose", [POSE], widgets, () => outfit.changeMesh({ pose: undefined }));
}

/**
 * @param {Scene} scene
 * @param {Outfit} outfit
 */
export function expressionGroup(scene, outfit) {
  const morphs = () => [...new Set(scene.mesh?.morphs?.filter(Boolean))];
  /** The weight of each morph and named expression. @returns {Record<string, number>} */
  const weights = () => {
    const expression = scene.get(EXPRESSION) ?? {};
    return isObject(expression) ? expression : { [expression]: 1 };
  };
  const expressions = () => scene.mesh?.expressions ?? [];
  const mood = () => expressions().find((name) => name in weights());
  const isMixed = () => isObject(scene.get(EXPRESSION));
  /** @type {() => Choice[]} */
  const moods = () => [
    [NONE, "Neutral"],
    ...expressions().map((name) => /** @type {Choice} */ ([name, capitalise(name)])),
    ...(isMixed() && !mood() ? [/** @type {Choice} */ ([MIXED, "By morphs"])] : []),
  ];
  const widgets = [
    menu("Mood", moods, {
      get: () => (isMixed() ? (mood() ?? MIXED) : (scene.get(EXPRESSION) ?? NONE)),
      set: (name) => outfit.changeMesh({ expression: name || undefined }),
    }),
    folded("Morphs", [
      list(morphs, (name) =>
        slider(name, percent(), {
          get: () => weights()[name] ?? 0,
          set: (weight) =>
            outfit.changeMesh({ expression: withMember(weights(), name, weight || undefined) }),
        }),
      ),
    ]),
  ];
  const reset = () => outfit.changeMesh({ expression: undefined });
  const widget = group(scene, "Expression", [EXPRESSION], widgets, reset);
  return shownWhile(() => morphs().length > 0, widget);
}
