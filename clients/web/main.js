// Starts the viewer, and joins its parts.
import { Api, Problem } from "./api.js";
import { find, setText } from "./dom.js";
import { filesWatch } from "./files.js";
import { Gallery } from "./gallery.js";
import { Motion } from "./motion.js";
import { notify, retract } from "./notices.js";
import { orbitStart } from "./orbit.js";
import { colourPanel } from "./panel_colour.js";
import { renderPanel } from "./panel_render.js";
import { scenePanel } from "./panel_scene.js";
import { stylePanel } from "./panel_style.js";
import { Props } from "./props.js";
import { Scene } from "./scene.js";
import { addressed, sharingStart } from "./share.js";
import { Stage } from "./stage.js";
import { Stream, connectionShow, retryDelay } from "./stream.js";
import { Tabs } from "./tabs.js";
import { Upload } from "./upload.js";
import { assetFacts, assetName } from "./words.js";

const FIRST_GROOM = "builtin.wavy";

/** @param {Api} api */
async function infoAwait(api) {
  const title = "The viewer cannot start yet";
  for (let failures = 0; ; failures++) {
    try {
      const info = await api.info();
      retract(title);
      return info;
    } catch (failure) {
      if (!(failure instanceof Problem) || failure.status) notify(title, failure);
      connectionShow("lost", "Reconnecting");
      await new Promise((resolve) => setTimeout(resolve, retryDelay(failures)));
    }
  }
}

/**
 * Names the scene's groom on the page, and fetches its description when that is not at hand.
 * @param {Api} api
 * @param {Scene} scene
 * @param {Gallery} gallery
 */
function groomFollow(api, scene, gallery) {
  /** @type {string | undefined} */
  let asked;
  scene.watch(async () => {
    const id = scene.groomId;
    const name = assetName(id ?? "");
    find("caption").hidden = !id;
    setText(find("groom-name"), name);
    setText(find("groom-facts"), scene.groom ? assetFacts(scene.groom) : "");
    if (id === asked) return;
    asked = id;
    document.title = id ? `${name} – groomd` : "groomd";
    find("picture").setAttribute("aria-label", id ? `The groom ${name}` : "The scene");
    if (!id || scene.groom) return;
    // If this fails the stream fails too, and says why.
    const groom = await api.describe("grooms", id).catch(() => null);
    if (!groom) return;
    scene.describe(groom);
    if (!groom.builtin) gallery.add(groom);
  });
}

const tabs = new Tabs();
const api = new Api();
const info = await infoAwait(api);
document.body.dataset.access = info.access;
const scene = new Scene(addressed("groom") || FIRST_GROOM);
const stage = new Stage(scene, info);
const stream = new Stream(api, scene, stage);
const gallery = new Gallery(api, scene);
const props = new Props(api, () => scene.describe(null));

const panels = {
  colour: colourPanel(scene),
  style: stylePanel(scene, new Motion(scene)),
  scene: scenePanel(scene, info.rigs, props),
  render: renderPanel(scene, stage, stream, info),
};
for (const [id, groups] of Object.entries(panels)) {
  find(id).append(...groups.map((group) => group.element));
  scene.watch(() => groups.forEach((group) => group.refresh()));
}

orbitStart(scene);
sharingStart(api, scene);
groomFollow(api, scene, gallery);
filesWatch((files) => {
  if (info.access === "read-only") {
    notify("Nothing was uploaded", "your token is read-only");
    return;
  }
  tabs.show("library");
  new Upload({ api, info, scene, gallery, props }, files);
});

const libraryLoad = () => Promise.all([gallery.reload(), props.reload()]);
stream.onReconnect = async () => {
  // The server may have come back with other limits, or the token be another.
  Object.assign(info, await api.info().catch(() => null));
  document.body.dataset.access = info.access;
  await libraryLoad();
};
stream.join(addressed("room"));
addEventListener("hashchange", () => {
  stream.join(addressed("room"));
  if (addressed("groom")) scene.set({ grooms: [{ id: addressed("groom") }], meshes: undefined });
});
// Grooms may have been uploaded from elsewhere meanwhile.
document.addEventListener("visibilitychange", () => {
  if (!document.hidden && find("connection").dataset.state === "live") libraryLoad();
});
await libraryLoad();
