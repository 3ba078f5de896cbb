// The HTTP API, with a token when the server wants one.
import { ask, find, setText } from "./dom.js";

/** @typedef {"grooms" | "meshes" | "environments"} Collection */
/**
 * @typedef {object} Asset
 * @property {string} id
 * @property {"strands" | "hair_mesh" | "mesh" | "environment"} kind
 * @property {string} revision
 * @property {boolean} builtin
 * @property {string[]} warnings
 * @property {string} [format]
 * @property {string} [mesh]
 * @property {number} [strands]
 * @property {number} [triangles]
 * @property {number} [width]
 * @property {number} [height]
 * @property {{name: string}[]} [groups]
 * @property {object | null} [head]
 * @property {{name: string, hair: boolean}[]} [parts]
 * @property {string[]} [joints]
 * @property {string[]} [morphs]
 * @property {string[]} [expressions]
 * @property {{name: string, seconds: number}[]} [animations]
 */
/**
 * @typedef {object} Info
 * @property {string} version
 * @property {{name: string, type: string}} device
 * @property {"read-only" | "read-write"} access
 * @property {string[]} rigs
 * @property {Record<string, number>} limits
 */

const TOKEN_KEY = "groomd-token";
const SIGNED_SECONDS = 1200;
const UNREACHABLE = "the server cannot be reached";

export class Problem extends Error {
  /**
   * @param {number} status 0 if there was no answer
   * @param {string} [body] a problem+json document, or whatever a proxy sent instead
   */
  constructor(status, body = "") {
    let problem;
    try {
      problem = JSON.parse(body);
    } catch {
      problem = null;
    }
    super(problem?.detail ?? (status ? `the server answered with status ${status}` : UNREACHABLE));
    this.status = status;
    /** @type {string | undefined} */
    this.code = problem?.code;
  }
}

/** @param {string} [token] to store */
function tokenKept(token) {
  try {
    if (token) sessionStorage.setItem(TOKEN_KEY, token);
    return sessionStorage.getItem(TOKEN_KEY) ?? "";
  } catch {
    return token ?? ""; // the browser is set to refuse storage
  }
}

export class Api {
  #token = tokenKept();
  #signature = { parameters: {}, renewAt: 0 };
  /** @type {Promise<void> | null} */
  #asking = null;

  get hasToken() {
    return this.#token !== "";
  }

  /**
   * Paths are relative to the page, so that a proxy may serve it under a prefix.
   * @param {string} path
   * @param {Record<string, string>} [query]
   */
  url(path, query = {}) {
    const url = new URL(path, location.href);
    url.search = new URLSearchParams(query).toString();
    return url;
  }

  /**
   * A URL for an image or a WebSocket, which can send no token.
   * @param {string} path
   * @param {Record<string, string>} query
   * @param {boolean} renew after a failure: the signature may have expired, or its token be gone
   */
  async signed(path, query, renew) {
    if (this.hasToken && (renew || Date.now() > this.#signature.renewAt)) {
      const answer = await this.#call("POST", this.url("v1/sign"), { seconds: SIGNED_SECONDS });
      const parameters = Object.fromEntries(new URLSearchParams((await answer.json()).query));
      // The renewal goes by this machine's clock, which need not agree with the server's.
      this.#signature = { parameters, renewAt: Date.now() + (SIGNED_SECONDS * 1000) / 2 };
    }
    return this.url(path, { ...query, ...this.#signature.parameters });
  }

  /** @returns {Promise<Info>} */
  async info() {
    return (await this.#call("GET", this.url("v1/info"))).json();
  }

  /**
   * @param {Collection} collection
   * @param {string} cursor "" for the first page
   * @param {number} limit
   * @returns {Promise<{items: Asset[], next: string | null}>}
   */
  async list(collection, cursor, limit) {
    const query = { limit: String(limit), ...(cursor && { cursor }) };
    return (await this.#call("GET", this.url(`v1/${collection}`, query))).json();
  }

  /**
   * @param {Collection} collection
   * @param {string} id
   * @returns {Promise<Asset | null>} null if there is none
   */
  async describe(collection, id) {
    try {
      return await (await this.#call("GET", this.#assetUrl(collection, id))).json();
    } catch (failure) {
      if (failure instanceof Problem && failure.code === "unknown_asset") return null;
      throw failure;
    }
  }

  /**
   * @param {string} id
   * @param {object} patch
   * @returns {Promise<Asset>}
   */
  async patchGroom(id, patch) {
    return (await this.#call("PATCH", this.#assetUrl("grooms", id), patch)).json();
  }

  /**
   * @param {Collection} collection
   * @param {string} id
   */
  async remove(collection, id) {
    await this.#call("DELETE", this.#assetUrl(collection, id));
  }

  /** @param {object} scene */
  async render(scene) {
    return (await this.#call("POST", this.url("v1/render"), scene)).blob();
  }

  /**
   * This uses XMLHttpRequest, because fetch does not report how much it has sent.
   * @param {Collection} collection
   * @param {string} id
   * @param {Blob} file
   * @param {object} how
   * @param {Record<string, string>} how.query
   * @param {AbortSignal} how.signal
   * @param {(sent: number) => void} how.progress from 0 to 1
   * @returns {Promise<Asset>}
   */
  upload(collection, id, file, { query, signal, progress }) {
    return this.#authorised(
      (headers) =>
        new Promise((resolve, reject) => {
          signal.throwIfAborted();
          const request = new XMLHttpRequest();
          request.open("PUT", this.#assetUrl(collection, id, query));
          for (const name in headers) request.setRequestHeader(name, headers[name]);
          let sent = false;
          request.upload.onprogress = (event) => progress(event.loaded / (event.total || 1));
          request.upload.onload = () => (sent = true);
          // Once the server has the whole file it may store it. The request is then left to finish,
          // so that the caller learns of the asset and can remove it.
          signal.addEventListener("abort", () => sent || request.abort());
          request.onloadend = () => {
            if (request.status >= 200 && request.status < 300) resolve(request.responseText);
            else reject(new Problem(request.status, request.responseText));
          };
          request.send(file);
        }).then(JSON.parse),
    );
  }

  /**
   * @param {Collection} collection
   * @param {string} id
   * @param {Record<string, string>} [query]
   */
  #assetUrl(collection, id, query) {
    return this.url(`v1/${collection}/${encodeURIComponent(id)}`, query);
  }

  /**
   * @param {string} method
   * @param {URL} url
   * @param {object} [json]
   */
  #call(method, url, json) {
    return this.#authorised(async (headers) => {
      const body = json && JSON.stringify(json);
      const answer = await fetch(url, { method, headers, body }).catch(() => null);
      if (!answer?.ok) throw new Problem(answer?.status ?? 0, await answer?.text());
      return answer;
    });
  }

  /**
   * Repeats a request with a new token for as long as it is answered with a 401.
   * @template Result
   * @param {(headers: Record<string, string>) => Promise<Result>} attempt
   */
  async #authorised(attempt) {
    for (;;) {
      const token = this.#token;
      try {
        return await attempt(token ? { Authorization: `Bearer ${token}` } : {});
      } catch (failure) {
        if (!(failure instanceof Problem) || failure.status !== 401) throw failure;
        if (token === this.#token) await (this.#asking ??= this.#tokenAsk());
      }
    }
  }

  async #tokenAsk() {
    const input = find("token", HTMLInputElement);
    setText(find("token-problem"), this.#token ? "That token was not accepted." : "");
    // Nothing works without a token, so a dismissed dialog comes back.
    while ((await ask(find("token-dialog", HTMLDialogElement))) !== "continue");
    this.#token = tokenKept(input.value.trim());
    input.value = "";
    this.#asking = null;
  }
}
