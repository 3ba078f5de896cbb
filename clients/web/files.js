// What a user's file probably is, what to call it, and how files reach the page.
import { find } from "./dom.js";

/** @typedef {import("./api.js").Collection} Collection */

const ID_LENGTH = 56; // leaves room for a number
const PICTURES = ["hdr", "exr", "png", "jpg", "jpeg", "webp"];
const MESHES = ["vrm", "fbx"];
const EITHER = ["obj", "ply", "gltf", "glb", "zip", "abc", "usd", "usda", "usdc", "usdz"];

/**
 * The collections to try, in order. The server tells a file's format by its content, but several
 * formats can hold either strands or a mesh.
 * @param {File} file
 * @returns {Collection[]}
 */
export function collectionsFor(file) {
  const extension = file.name.toLowerCase().replace(/\.gz$/, "").split(".").pop() ?? "";
  if (PICTURES.includes(extension)) return ["environments"];
  if (MESHES.includes(extension)) return ["meshes"];
  return EITHER.includes(extension) ? ["grooms", "meshes"] : ["grooms"];
}

/**
 * A valid id that resembles the file's name.
 * @param {File} file
 */
export function idFor(file) {
  const id = file.name
    .replace(/\.gz$/i, "")
    .replace(/\.[^.]*$/, "")
    .normalize("NFKD")
    .replace(/\p{Mark}/gu, "")
    .replace(/[^A-Za-z0-9._-]+/g, "-")
    .replace(/^[._-]+/, "")
    .replace(/^builtin\./i, "builtin-")
    .slice(0, ID_LENGTH)
    .replace(/[._-]+$/, "");
  return id || "upload";
}

/**
 * Reports the files that are picked, or dropped anywhere on the page.
 * @param {(files: File[]) => void} take
 */
export function filesWatch(take) {
  const input = find("files", HTMLInputElement);
  find("pick").addEventListener("click", () => input.click());
  input.addEventListener("change", () => {
    if (input.files?.length) take([...input.files]);
    input.value = "";
  });

  let depth = 0; // a drag enters each element before it leaves the last
  /** @type {(type: "dragenter" | "dragover" | "dragleave" | "drop", next: () => number) => void} */
  const follow = (type, next) =>
    addEventListener(type, (event) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      depth = next();
      find("drop").hidden = depth === 0;
      if (type === "drop" && event.dataTransfer.files.length) take([...event.dataTransfer.files]);
    });
  follow("dragenter", () => depth + 1);
  follow("dragover", () => depth);
  follow("dragleave", () => Math.max(depth - 1, 0));
  follow("drop", () => 0);
}
