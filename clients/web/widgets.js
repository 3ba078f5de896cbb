// Labelled controls. None keeps a value: each asks for it in `refresh`, and reports a new one.
import { make, setText } from "./dom.js";
import { assetName } from "./words.js";

/** @typedef {{element: HTMLElement, refresh: () => void}} Widget */
/**
 * @template Value
 * @typedef {{get: () => Value, set: (value: Value) => void, enabled?: () => boolean}} Binding
 */
/** @typedef {[value: string, label: string]} Choice */
/** @typedef {{min: number, max: number, step: number, text: (value: number) => string}} Scale */

let idCount = 0;
const newId = () => `control-${++idCount}`;

/**
 * @param {string} kind
 * @param {string} label
 * @param {HTMLElement} control
 */
function field(kind, label, control) {
  control.id = newId();
  const caption = make("label", { for: control.id }, label);
  return make("div", { class: `field ${kind}` }, caption, control);
}

/**
 * @param {string} label
 * @param {Scale} scale
 * @param {Binding<number | undefined>} binding
 * @returns {Widget}
 */
export function slider(label, { min, max, step, text }, binding) {
  const input = make("input", { type: "range", min: `${min}`, max: `${max}`, step: `${step}` });
  const output = make("output", { "aria-hidden": "true" });
  const element = field("slider", label, input);
  element.append(output);
  input.addEventListener("input", () => binding.set(input.valueAsNumber));
  const refresh = () => {
    const value = binding.get();
    const words = value === undefined ? "–" : text(value);
    input.valueAsNumber = value ?? min;
    input.disabled = binding.enabled?.() === false;
    input.setAttribute("aria-valuetext", value === undefined ? "not set" : words);
    input.style.setProperty("--fill", `${(100 * (input.valueAsNumber - min)) / (max - min)}%`);
    setText(output, words);
  };
  return { element, refresh };
}

/**
 * @param {string} label
 * @param {Binding<boolean>} binding
 * @returns {Widget}
 */
export function toggle(label, binding) {
  const input = make("input", { type: "checkbox", role: "switch" });
  input.addEventListener("change", () => binding.set(input.checked));
  const refresh = () => {
    input.checked = binding.get();
    input.disabled = binding.enabled?.() === false;
  };
  return { element: field("switch", label, input), refresh };
}

/**
 * @param {string} label
 * @param {Binding<string>} binding as #rrggbb
 * @returns {Widget}
 */
export function colourWell(label, binding) {
  const input = make("input", { type: "color" });
  input.addEventListener("input", () => binding.set(input.value));
  const refresh = () => {
    if (input.value !== binding.get()) input.value = binding.get();
  };
  return { element: field("", label, input), refresh };
}

/**
 * A value that is not among the choices is shown as one more.
 * @param {string} label
 * @param {() => Choice[]} choices
 * @param {Binding<string>} binding
 * @returns {Widget}
 */
export function menu(label, choices, binding) {
  const select = make("select");
  let listed = "";
  select.addEventListener("change", () => binding.set(select.value));
  const refresh = () => {
    const value = binding.get();
    const all = [...choices()];
    if (!all.some(([each]) => each === value)) all.push([value, value]);
    if (listed !== JSON.stringify(all)) {
      listed = JSON.stringify(all);
      select.replaceChildren(...all.map(([each, text]) => make("option", { value: each }, text)));
    }
    if (select.value !== value) select.value = value;
    select.disabled = binding.enabled?.() === false;
  };
  return { element: field("", label, select), refresh };
}

/**
 * Radio buttons.
 * @param {string} label
 * @param {Choice[]} choices
 * @param {Binding<string> & {allows?: (value: string) => boolean}} binding
 * @param {"bar" | "grid"} [shape] a grid fills the panel's width, and shows no label
 * @returns {Widget}
 */
export function segments(label, choices, binding, shape = "bar") {
  const name = newId();
  const inputs = choices.map(([value]) => make("input", { type: "radio", name, value }));
  const bar = make(
    "div",
    { class: `segments ${shape}`, role: "radiogroup", "aria-label": label },
    ...inputs.map((input, index) => make("label", {}, input, choices[index][1])),
  );
  for (const input of inputs) input.addEventListener("change", () => binding.set(input.value));
  const refresh = () => {
    for (const input of inputs) {
      input.checked = input.value === binding.get();
      input.disabled = binding.allows?.(input.value) === false;
    }
  };
  const element =
    shape === "grid" ? bar : make("div", { class: "field" }, make("span", {}, label), bar);
  return { element, refresh };
}

/**
 * @param {() => string} text
 * @returns {Widget}
 */
export function note(text) {
  const element = make("p", { class: "note" });
  const refresh = () => {
    setText(element, text());
    element.hidden = !element.textContent;
  };
  return { element, refresh };
}

/**
 * One widget for each item. They are made anew when the items change.
 * @template Item
 * @param {() => Item[]} items
 * @param {(item: Item) => Widget} widgetFor
 * @returns {Widget}
 */
export function list(items, widgetFor) {
  const element = make("div", { class: "list" });
  let listed = "";
  /** @type {Widget[]} */
  let widgets = [];
  const refresh = () => {
    const all = items();
    if (listed !== JSON.stringify(all)) {
      listed = JSON.stringify(all);
      widgets = all.map(widgetFor);
      element.replaceChildren(...widgets.map((widget) => widget.element));
    }
    for (const widget of widgets) widget.refresh();
  };
  return { element, refresh };
}

/**
 * Widgets that are hidden until their title is pressed.
 * @param {string} title
 * @param {Widget[]} widgets
 * @returns {Widget}
 */
export function folded(title, widgets) {
  const content = make("div", { class: "list" }, ...widgets.map((widget) => widget.element));
  const element = make("details", {}, make("summary", {}, title), content);
  return { element, refresh: () => widgets.forEach((widget) => widget.refresh()) };
}

/**
 * @param {() => boolean} applies
 * @param {Widget} widget
 * @returns {Widget}
 */
export function shownWhile(applies, { element, refresh }) {
  return {
    element,
    refresh: () => {
      element.hidden = !applies();
      refresh();
    },
  };
}

/**
 * Chooses the groom that a panel works on, when there are several.
 * @param {import("./scene.js").Scene} scene
 */
export function groomChooser(scene) {
  /** @type {() => Choice[]} */
  const grooms = () => scene.grooms.map(({ id }, index) => [String(index), assetName(id)]);
  const chooser = menu("Applies to", grooms, {
    get: () => String(scene.chosen),
    set: (index) => (scene.chosen = Number(index)),
  });
  return shownWhile(() => scene.grooms.length > 1, chooser);
}

/**
 * Widgets under a heading, with a button that removes some of the scene's fields.
 * @param {import("./scene.js").Scene} scene
 * @param {string} title
 * @param {string[]} paths
 * @param {Widget[]} widgets
 * @param {() => void} [remove] for fields that others depend on
 * @returns {Widget}
 */
export function group(scene, title, paths, widgets, remove) {
  const reset = make("button", { type: "button", class: "link" }, "Reset");
  reset.setAttribute("aria-label", `Reset ${title.toLowerCase()}`);
  const element = make(
    "div",
    { class: "group", role: "group", "aria-label": title },
    make("div", { class: "heading" }, make("h3", {}, title), reset),
    ...widgets.map((widget) => widget.element),
  );
  reset.addEventListener("click", () => {
    if (remove) remove();
    else scene.set(Object.fromEntries(paths.map((path) => [path, undefined])));
    // The Reset button has just been hidden, so the focus must move to another control.
    /** @type {HTMLElement | null} */ (element.querySelector("input, select"))?.focus();
  });
  const refresh = () => {
    reset.hidden = paths.every((path) => scene.get(path) === undefined);
    for (const widget of widgets) widget.refresh();
  };
  return { element, refresh };
}

/**
 * Binds a field of the scene, which is left out while it has its default.
 * @param {import("./scene.js").Scene} scene
 * @param {string} path
 * @param {unknown} [fallback] the server's default
 * @param {() => boolean} [enabled]
 * @returns {Binding<any>}
 */
export function sceneField(scene, path, fallback, enabled) {
  return {
    get: () => scene.effective(path) ?? fallback,
    set: (value) => scene.set({ [path]: value === fallback ? undefined : value }),
    enabled,
  };
}

/** @type {(max?: number, min?: number) => Scale} */
export const percent = (max = 1, min = 0) => ({
  min,
  max,
  step: max / 100,
  text: (value) => `${(value * 100).toFixed(max < 0.5 ? 1 : 0)}%`,
});

/** @type {(min: number, max: number, step: number, unit?: string) => Scale} */
export const plain = (min, max, step, unit = "") => ({
  min,
  max,
  step,
  text: (value) => `${value.toFixed(step < 1 ? 1 : 0)}${unit}`,
});

/** A length in metres. @type {(min: number, max: number) => Scale} */
export const millimetres = (min, max) => ({
  min: min / 1000,
  max: max / 1000,
  step: max > 30 ? 0.001 : 0.0001,
  text: (value) => `${(value * 1000).toFixed(value < 0.01 ? 1 : 0)} mm`,
});
