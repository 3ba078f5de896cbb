// Starts the viewer, and joins its parts.
import { Api, Problem } from "./api.js";
import { captionFollow, descriptionsFollow } from "./descriptions.js";
import { find } from "./dom.js";
import { filesWatch } from "./files.js";
import { Gallery } from "./gallery.js";
import { Motion } from "./motion.js";
import { notify, retract } from "./notices.js";
import { orbitStart } from "./orbit.js";
import { Outfit } from "./outfit.js";
import { avatarPanel } from "./panel_avatar.js";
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

const tabs = new Tabs();
const api = new Api();
const info = await infoAwait(api);
document.body.dataset.access = info.access;
const scene = new Scene(addressed("groom") || FIRST_GROOM);
const stage = new Stage(scene, info);
const stream = new Stream(api, scene, stage);
const outfit = new Outfit(api, scene);
const motion = new Motion(scene, outfit, stream);
const gallery = new Gallery(api, scene, outfit);
const props = new Props(api, () => scene.refresh());

const panels = {
  colour: colourPanel(scene),
  style: stylePanel(scene, outfit, motion),
  avatar: avatarPanel(scene, outfit, props, motion),
  scene: scenePanel(scene, info.rigs, props),
  render: renderPanel(scene, stage, stream, info),
};
for (const [id, groups] of Object.entries(panels)) {
  find(id).append(...groups.map((group) => group.element));
  scene.watch(() => groups.forEach((group) => group.refresh()));
}

orbitStart(scene, outfit);
sharingStart(api, scene);
descriptionsFollow(api, scene, gallery);
captionFollow(scene);
filesWatch((files) => {
  if (info.access === "read-only") {
    notify("Nothing was uploaded", "your token is read-only");
    return;
  }
  tabs.show("library");
  new Upload({ api, info, scene, outfit, gallery, props }, files);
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
  const id = addressed("groom");
  if (id) scene.set({ grooms: [{ id }], meshes: undefined, "camera.frame": undefined });
});
// Grooms may have been uploaded from elsewhere meanwhile.
document.addEventListener("visibilitychange", () => {
  if (!document.hidden && find("connection").dataset.state === "live") libraryLoad();
});
await libraryLoad();
