// How the hair hangs and moves, and the wind.
import { GROOM } from "./scene.js";
import { group, note, percent, plain, segments, slider } from "./widgets.js";

/** @typedef {import("./scene.js").Scene} Scene */
/** @typedef {import("./outfit.js").Outfit} Outfit */
/** @typedef {import("./motion.js").Motion} Motion */

const RADIANS = Math.PI / 180;
const USUAL = 0.5; // the server's default stiffness and damping

/** @type {[mode: string, label: string, meaning: string][]} */
const MODES = [
  ["off", "Off", "The hair keeps its shape, and wind only sways it."],
  ["settle", "Settle", "The hair hangs at rest in this pose and wind."],
  ["dynamic", "Live", "The hair swings as the head moves and the wind blows."],
];

/**
 * @param {Scene} scene
 * @param {Outfit} outfit
 */
export function physicsGroup(scene, outfit) {
  const isWorn = () => scene.get(`${GROOM}.on`) !== undefined;
  const mode = () => scene.get(`${GROOM}.physics.mode`) ?? (isWorn() ? "settle" : "off");
  /** @param {string} name */
  const setting = (name) => ({
    get: () => scene.get(`${GROOM}.physics.${name}`) ?? USUAL,
    set: (/** @type {number | undefined} */ value) =>
      scene.set({ [`${GROOM}.physics.${name}`]: value }),
    enabled: () => mode() !== "off",
  });
  const widgets = [
    segments("Simulate", MODES.map(([value, label]) => [value, label]), {
      get: mode,
      set: (value) => outfit.simulate(value),
      allows: (value) => value === "off" || outfit.hasHead,
    }),
    note(() => MODES.find(([value]) => value === mode())?.[2] ?? ""),
    slider("Stiffness", percent(), setting("stiffness")),
    slider("Damping", percent(), setting("damping")),
  ];
  return group(scene, "Physics", [`${GROOM}.physics`], widgets, () => outfit.simulate(undefined));
}

/**
 * @param {Scene} scene
 * @param {Motion} motion
 */
export function windGroup(scene, motion) {
  let heading = 90; // where the wind comes from, measured like yaw; remembered while it is calm
  const wind = () => {
    const [x, , z] = scene.get("wind") ?? [0, 0, 0];
    if (x || z) heading = Math.round(Math.atan2(-x, -z) / RADIANS + 360) % 360;
    return { speed: Math.hypot(x, z), heading };
  };
  /** @type {(speed: number, from: number) => void} */
  const blow = (speed, from) => {
    const vector = [-Math.sin(from * RADIANS), 0, -Math.cos(from * RADIANS)];
    scene.set(
      speed
        ? { wind: vector.map((part) => Number((part * speed).toFixed(4))) }
        : { wind: undefined, time: undefined },
    );
  };
  const blowing = () => wind().speed > 0;
  return group(scene, "Wind", ["wind", "time"], [
    slider("Speed", plain(0, 12, 0.5, " m/s"), {
      get: () => wind().speed,
      set: (speed = 0) => {
        const wasCalm = !blowing();
        blow(speed, heading);
        if (wasCalm) motion.playUnlessReduced();
      },
    }),
    slider("From", plain(0, 355, 5, "°"), {
      get: () => wind().heading,
      set: (from = 0) => blow(wind().speed, from),
      enabled: blowing,
    }),
    motion.playSwitch("Animate", "wind"),
  ]);
}
