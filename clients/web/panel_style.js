// The styling operators, and the wind.
import { GROOM } from "./scene.js";
import { groomChooser, group, millimetres, note, percent, plain, sceneField, slider } from "./widgets.js";

const STYLE = `${GROOM}.style`;
const RADIANS = Math.PI / 180;

/**
 * @param {import("./scene.js").Scene} scene
 * @param {import("./motion.js").Motion} motion
 */
function windGroup(scene, motion) {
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

/**
 * @param {import("./scene.js").Scene} scene
 * @param {import("./motion.js").Motion} motion
 */
export function stylePanel(scene, motion) {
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
    windGroup(scene, motion),
  ];
}
