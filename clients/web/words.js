// Names, numbers and failures, as people read them.

/** @param {string} text */
export function capitalise(text) {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** @param {string} id */
export function assetName(id) {
  return id.startsWith("builtin.") ? capitalise(id.slice("builtin.".length)) : id;
}

/** @param {number} number */
export function count(number) {
  return Math.round(number).toLocaleString("en");
}

/** @param {number} bytes */
export function fileSize(bytes) {
  return bytes < 1e6 ? `${Math.ceil(bytes / 1e3)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;
}

/** @param {unknown} failure */
export function sentence(failure) {
  const text = capitalise(failure instanceof Error ? failure.message : String(failure));
  return /[.?!]$/.test(text) ? text : `${text}.`;
}

/** @param {import("./api.js").Asset} mesh */
export function meshNote(mesh) {
  return mesh.head ? "" : "No head was found in it, so grooms stay where their files put them.";
}

/** @param {import("./api.js").Asset} asset */
export function assetFacts(asset) {
  if (asset.kind === "mesh") return `${count(asset.triangles ?? 0)} triangles`;
  if (asset.kind === "environment") return `${asset.width} × ${asset.height} pixels`;
  const strands = `${count(asset.strands ?? 0)} strands`;
  return asset.kind === "hair_mesh" ? `${strands} from a hair mesh` : strands;
}
