// Keeps the descriptions of the scene's assets at hand, and names its grooms on the page.
import { find, setText } from "./dom.js";
import { assetFacts, assetName } from "./words.js";

/** @typedef {import("./scene.js").Scene} Scene */

/**
 * Fetches the description of each groom and mesh that comes into the scene.
 * @param {import("./api.js").Api} api
 * @param {Scene} scene
 * @param {import("./gallery.js").Gallery} gallery
 */
export function descriptionsFollow(api, scene, gallery) {
  /** @type {Record<"grooms" | "meshes", unknown[]>} */
  const shown = { grooms: [], meshes: [] };
  /** @type {(collection: "grooms" | "meshes", ids: (string | undefined)[]) => void} */
  const follow = (collection, ids) => {
    const added = ids.filter((id) => !shown[collection].includes(id));
    shown[collection] = ids;
    added.forEach(async (id) => {
      // A groom from the gallery is described as a list has it, which leaves out its groups.
      const known = scene.description(collection, id);
      if (typeof id !== "string" || known?.builtin || known?.kind === "mesh") return;
      // If this fails the stream fails too, and says why.
      const asset = await api.describe(collection, id).catch(() => null);
      if (!asset) return;
      scene.describe(asset);
      if (collection === "grooms" && !asset.builtin) gallery.add(asset);
    });
  };
  scene.watch(() => {
    follow("grooms", scene.grooms.map((groom) => groom.id));
    follow("meshes", [scene.meshId]);
  });
}

/** @param {Scene} scene */
export function captionFollow(scene) {
  scene.watch(() => {
    const name = scene.grooms.map((groom) => assetName(groom.id)).join(" + ");
    const groom = scene.description("grooms", scene.groomId);
    const wearer = scene.get("grooms.0.on") !== undefined && !scene.mesh?.builtin && scene.meshId;
    find("caption").hidden = !name;
    setText(find("groom-name"), name);
    setText(find("groom-facts"), wearer ? `Worn by ${wearer}` : groom ? assetFacts(groom) : "");
    const title = name ? `${name} – groomd` : "groomd";
    if (document.title === title) return;
    document.title = title;
    find("picture").setAttribute("aria-label", name ? `The groom ${name}` : "The scene");
  });
}
