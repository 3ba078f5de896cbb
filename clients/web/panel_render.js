// The debug views, level of detail, the filter and the picture's size.
import { group, note, plain, sceneField, segments, slider, toggle } from "./widgets.js";

/** @typedef {import("./widgets.js").Choice} Choice */

/** @type {[output: string, label: string, meaning: string][]} */
const VIEWS = [
  ["color", "Shaded", ""],
  ["depth", "Depth", "Nearer hair is brighter."],
  ["tangent", "Tangent", "A strand’s direction: X is red, Y green and Z blue."],
  ["uvw", "UVW", "Red and green are the place on the scalp. Blue runs from root to tip."],
  ["occlusion", "Occlusion", "Hair that sees less of the sky is darker."],
  ["lod", "LOD level", "From blue through green to red at full detail."],
  ["center", "Centre layer", "Only strands that cross a pixel’s centre, unfiltered."],
  ["conservative", "Conservative layer", "Every pixel that a strand touches, unfiltered."],
];

/** @type {Choice[]} */
const MODES = [
  ["auto", "Auto"],
  ["paper", "Paper"],
  ["off", "Off"],
];

/** @type {Choice[]} */
const RESOLUTIONS = [
  ["low", "Low"],
  ["auto", "Auto"],
  ["full", "Full"],
];

/**
 * @param {import("./scene.js").Scene} scene
 * @param {import("./stage.js").Stage} stage
 * @param {import("./stream.js").Stream} stream
 * @param {import("./api.js").Info} info
 */
export function renderPanel(scene, stage, stream, info) {
  /** @type {Choice[]} */
  const views = VIEWS.map(([output, label]) => [output, label]);
  /** @param {string} part */
  const isOn = (part) => () => scene.get(`${part}.mode`) !== "off";
  return [
    group(scene, "View", ["output"], [
      segments("Debug view", views, sceneField(scene, "output", "color"), "grid"),
      note(() => VIEWS.find(([output]) => output === scene.get("output"))?.[2] ?? ""),
    ]),
    group(scene, "Level of detail", ["lod"], [
      segments("LOD", MODES, sceneField(scene, "lod.mode", "auto")),
      slider("Detail (λ)", plain(0.2, 10, 0.1), sceneField(scene, "lod.lambda", 3, isOn("lod"))),
    ]),
    group(scene, "Reconstruction", ["filter"], [
      segments("Filter", MODES, sceneField(scene, "filter.mode", "auto")),
      slider(
        "Radius",
        plain(1, 15, 1, " px"),
        sceneField(scene, "filter.radius", undefined, isOn("filter")),
      ),
      toggle("Refine the picture at rest", {
        get: () => stream.refines,
        set: (on) => (stream.refines = on),
      }),
    ]),
    group(scene, "Picture", [], [
      segments("Resolution", RESOLUTIONS, {
        get: () => stage.resolution,
        set: (resolution) => stage.fit(resolution),
      }),
      note(() => `${scene.get("width") ?? 512} × ${scene.get("height") ?? 512} pixels`),
      note(() => `groomd ${info.version} on ${info.device.name}`),
    ]),
  ];
}
