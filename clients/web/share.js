// Saves the picture, copies the scene as a curl command, and shares a link to a room.
import { find, make, setText } from "./dom.js";
import { notify } from "./notices.js";

/** @typedef {import("./scene.js").Scene} Scene */
/** @typedef {import("./api.js").Api} Api */

const STILL_SAMPLES = 4;

/** @param {Scene} scene */
function still(scene) {
  const samples = scene.get("output") ? {} : { samples: STILL_SAMPLES };
  const name = `${scene.groomId ?? "scene"}.png`;
  // A room's scene may have `edits`, which only a stream takes.
  return { name, request: { ...samples, ...scene.document, edits: undefined, format: "png" } };
}

/** @param {string} text */
const shellQuote = (text) => `'${text.replaceAll("'", "'\\''")}'`;

/**
 * @param {Api} api
 * @param {Scene} scene
 */
function curlCommand(api, scene) {
  const { name, request } = still(scene);
  return [
    `curl --fail-with-body ${shellQuote(api.url("v1/render").href)}`,
    `-o ${shellQuote(name)}`,
    ...(api.hasToken ? ['-H "Authorization: Bearer $GROOMD_TOKEN"'] : []),
    `-d ${shellQuote(JSON.stringify(request))}`,
  ].join(" \\\n  ");
}

async function copy() {
  const field = find("copy-text", HTMLTextAreaElement);
  let copied = true;
  try {
    await navigator.clipboard.writeText(field.value);
  } catch {
    // A page on plain HTTP has no clipboard API, unless it is on loopback.
    field.select();
    copied = document.execCommand("copy");
  }
  setText(find("copy-result"), copied ? "Copied" : "Selected: copy it by hand");
}

/** @param {{title: string, about: string, text: string, rows: number, room?: boolean}} offer */
function offerText({ title, about, text, rows, room = false }) {
  setText(find("copy-title"), title);
  setText(find("copy-about"), about);
  setText(find("copy-result"), "");
  Object.assign(find("copy-text", HTMLTextAreaElement), { value: text, rows });
  find("leave").hidden = !room;
  find("copy-dialog", HTMLDialogElement).showModal();
  copy();
}

/**
 * @param {Api} api
 * @param {Scene} scene
 */
async function save(api, scene) {
  const button = find("save");
  if (button.hasAttribute("aria-disabled")) return;
  button.setAttribute("aria-disabled", "true");
  try {
    const { name, request } = still(scene);
    const href = URL.createObjectURL(await api.render(request));
    make("a", { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  } catch (failure) {
    notify("The picture could not be saved", failure);
  }
  button.removeAttribute("aria-disabled");
}

/**
 * What the page's address names, or "".
 * @param {"room" | "groom"} what
 */
export function addressed(what) {
  return new URLSearchParams(location.hash.slice(1)).get(what) ?? "";
}

function roomInvent() {
  const bytes = crypto.getRandomValues(new Uint8Array(8));
  return [...bytes].map((byte) => byte.toString(16).padStart(2, "0")).join("");
}

/**
 * @param {Api} api
 * @param {Scene} scene
 */
export function sharingStart(api, scene) {
  find("copy").addEventListener("click", copy);
  find("save").addEventListener("click", () => save(api, scene));
  find("curl").addEventListener("click", () =>
    offerText({
      title: "This scene as a curl command",
      about: `It gives the same file as “Save picture”.${
        api.hasToken ? " Put your token in GROOMD_TOKEN first." : ""
      }`,
      text: curlCommand(api, scene),
      rows: 7,
    }),
  );
  find("share").addEventListener("click", () => {
    if (!addressed("room")) location.hash = `room=${roomInvent()}`;
    offerText({
      title: "Share this room",
      about: `Everyone who opens the link sees this picture, and can turn and restyle it.${
        api.hasToken ? " They need a token of their own." : ""
      }`,
      text: location.href,
      rows: 2,
      room: true,
    });
  });
  find("leave").addEventListener("click", () => (location.hash = ""));
}
