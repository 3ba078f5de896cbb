// Paths into JSON documents, and merge patches (RFC 7396).

/** @typedef {Record<string, any>} JsonObject */

/**
 * @param {unknown} value
 * @returns {value is JsonObject}
 */
export function isObject(value) {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/**
 * @param {unknown} document
 * @param {string} path keys and item numbers, with dots between
 * @returns {any}
 */
export function valueAt(document, path) {
  return path.split(".").reduce((node, key) => /** @type {any} */ (node)?.[key], document);
}

/**
 * A copy of the document with one value replaced. Undefined removes the value, and with it every
 * object that it leaves empty.
 * @param {any} document
 * @param {string} path
 * @param {unknown} value
 * @returns {any}
 */
export function withValue(document, path, value) {
  const [key, ...rest] = path.split(".");
  let member = rest.length ? withValue(document?.[key], rest.join("."), value) : value;
  if (Array.isArray(document)) return Object.assign([...document], { [key]: member });
  if (isObject(member) && !Object.keys(member).length) member = undefined;
  const copy = { ...(isObject(document) ? document : {}), [key]: member };
  if (member === undefined) delete copy[key];
  return copy;
}

/**
 * The patch that turns one object into the other, or undefined if they are equal.
 * @param {JsonObject} from
 * @param {JsonObject} to
 * @returns {JsonObject | undefined}
 */
export function patchBetween(from, to) {
  /** @type {JsonObject} */
  const patch = {};
  for (const key of new Set([...Object.keys(from), ...Object.keys(to)])) {
    if (isObject(from[key]) && isObject(to[key])) {
      const inner = patchBetween(from[key], to[key]);
      if (inner) patch[key] = inner;
    } else if (JSON.stringify(from[key]) !== JSON.stringify(to[key])) {
      patch[key] = to[key] ?? null;
    }
  }
  return Object.keys(patch).length ? patch : undefined;
}

/**
 * @param {unknown} document
 * @param {JsonObject} patch
 * @returns {JsonObject}
 */
export function patched(document, patch) {
  const result = { ...(isObject(document) ? document : {}) };
  for (const [key, value] of Object.entries(patch)) {
    if (value === null) delete result[key];
    else result[key] = isObject(value) ? patched(result[key], value) : value;
  }
  return result;
}
