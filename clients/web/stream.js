// The live picture: keeps a WebSocket open, sends the scene's changes, and shows the frames.
import { Problem } from "./api.js";
import { find, setText } from "./dom.js";
import { Meter } from "./meter.js";
import { notify, retract } from "./notices.js";
import { Replica } from "./replica.js";

/**
 * @typedef {object} Frame
 * @property {number} frame
 * @property {number} seq
 * @property {number | null} [own_seq]
 * @property {boolean} final
 * @property {boolean} [moving]
 * @property {string} format
 * @property {number} strands_drawn
 */

const FIRST_RETRY_MS = 400;
const LAST_RETRY_MS = 8000;
const REFINE_FRAMES = 8;
const REFUSED = "The scene could not be drawn";
const NO_STREAM = "There is no live picture";

/**
 * @param {"waiting" | "live" | "lost"} state
 * @param {string} text
 */
export function connectionShow(state, text) {
  find("connection").dataset.state = state;
  setText(find("connection"), text);
}

/** @param {number} failures in a row */
export function retryDelay(failures) {
  // The jitter keeps a restarted server's clients from all coming back at once.
  return Math.min(FIRST_RETRY_MS * 2 ** failures, LAST_RETRY_MS) * (0.75 + Math.random() / 2);
}

export class Stream {
  onReconnect = () => {};
  #api;
  #scene;
  #stage;
  #meter = new Meter();
  #room = "";
  #refines = true;
  #attempt = 0;
  #failures = 0;
  /** @type {WebSocket | null} */
  #socket = null;
  #replica = new Replica();
  /** Messages that no frame has shown yet. @type {{seq: number, time: number}[]} */
  #unseen = [];
  #final = false;
  #moving = false;

  /**
   * @param {import("./api.js").Api} api
   * @param {import("./scene.js").Scene} scene
   * @param {import("./stage.js").Stage} stage
   */
  constructor(api, scene, stage) {
    this.#api = api;
    this.#scene = scene;
    this.#stage = stage;
    scene.watch(() => this.#sceneSend());
  }

  /** @param {string} room "" for none */
  join(room) {
    this.#room = room;
    this.#failures = 0;
    connectionShow("waiting", "Connecting");
    this.#connect();
  }

  /** Whether every change has been drawn, and simulated hair has stopped moving. */
  get isAtRest() {
    return !this.#moving && this.#replica.settled;
  }

  /** Whether the picture at rest is an average of several frames. */
  get refines() {
    return this.#refines;
  }

  set refines(on) {
    this.#refines = on;
    this.#send({ type: "settings", refine_frames: on ? REFINE_FRAMES : 1 });
  }

  async #connect() {
    const attempt = ++this.#attempt;
    this.#socket?.close(1000);
    this.#socket = null;
    try {
      // A browser hides why a handshake failed. This tells a server that is down from one that
      // refuses, and asks for a token if the old one has ceased to work.
      if (this.#failures) await this.#api.info();
      const query = { ...(this.#room && { room: this.#room }) };
      const url = await this.#api.signed("v1/stream", query, this.#failures > 0);
      if (attempt !== this.#attempt) return;
      url.protocol = url.protocol.replace("http", "ws");
      await this.#serve(new WebSocket(url));
    } catch (failure) {
      const down = failure instanceof Problem && (failure.status === 0 || failure.status >= 500);
      if (attempt === this.#attempt && !down && this.#failures) notify(NO_STREAM, failure);
    }
    if (attempt !== this.#attempt) return;
    connectionShow("lost", "Reconnecting");
    setTimeout(() => attempt === this.#attempt && this.#connect(), retryDelay(this.#failures++));
  }

  /**
   * @param {WebSocket} socket
   * @returns {Promise<void>} when it has closed; rejected if it never opened
   */
  #serve(socket) {
    this.#socket = socket;
    /** @type {Frame} */
    let frame;
    let showing = Promise.resolve();
    socket.onmessage = ({ data }) => {
      if (socket !== this.#socket) return;
      this.#failures = 0;
      if (typeof data !== "string") {
        const header = frame;
        showing = showing.then(() => this.#frameShow(socket, header, data));
        return;
      }
      const message = JSON.parse(data);
      if (message.type === "frame") frame = message;
      this.#messageTake(message);
    };
    return new Promise((resolve, reject) => {
      const refusal = "the server answers, but opens no stream. It may have too many, or a proxy " +
        "may not pass WebSockets on";
      socket.onclose = () => reject(new Error(refusal));
      socket.onopen = () => {
        socket.onclose = () => resolve();
        this.#opened();
      };
    });
  }

  #opened() {
    this.#replica = new Replica();
    this.#unseen = [];
    retract(NO_STREAM);
    this.#sceneSend();
    this.#companyShow(this.#room ? 0 : 1);
    if (!this.#refines) this.refines = false;
    if (this.#failures) this.onReconnect();
  }

  /** @param {number} members of the room, this page among them; 0 until a frame says */
  #companyShow(members) {
    const room = members > 1 ? `Room of ${members}` : "Room open";
    connectionShow("live", this.#room ? room : "Live");
    this.#stage.alone = members === 1;
  }

  /** @param {object} message */
  #send(message) {
    if (this.#socket?.readyState === WebSocket.OPEN) this.#socket.send(JSON.stringify(message));
  }

  #sceneSend() {
    if (this.#socket?.readyState !== WebSocket.OPEN) return;
    const message = this.#replica.messageFor(this.#scene.document);
    if (!message) return;
    this.#send(message);
    this.#unseen.push({ seq: message.seq, time: performance.now() });
    this.#busyShow();
  }

  /** @param {import("./json.js").JsonObject} message */
  #messageTake(message) {
    if (message.type === "frame") {
      this.#replica.confirm(ownSeq(message));
      this.#final = false;
      this.#moving = Boolean(message.moving);
      this.#companyShow(message.members ?? 1);
      return;
    }
    if (message.type === "scene") {
      this.#stage.alone = false;
      this.#replica.adopt(message.scene, ownSeq(message));
    } else if (message.type === "error") {
      notify(REFUSED, message.detail);
      find("waiting").hidden = true;
      const refused = this.#replica.refuse(message.seq);
      // Patches that followed a refused first scene have nothing to apply to.
      if (refused && refused !== this.#scene.document && !this.#replica.expected) this.#sceneSend();
      this.#unseen = this.#unseen.filter(({ seq }) => seq !== message.seq);
    }
    // The controls show the server's scene, so a change that was refused is undone in them.
    if (this.#replica.expected) this.#scene.replace(this.#replica.expected);
    this.#busyShow();
  }

  /**
   * @param {WebSocket} socket
   * @param {Frame} frame
   * @param {Blob} picture
   */
  async #frameShow(socket, frame, picture) {
    try {
      await this.#stage.show(new Blob([picture], { type: `image/${frame.format}` }));
    } catch (failure) {
      notify("A frame could not be shown", failure);
    }
    if (socket !== this.#socket) return;
    this.#send({ type: "ack", frame: frame.frame });
    const shown = this.#unseen.filter(({ seq }) => seq <= ownSeq(frame)).pop();
    this.#unseen = this.#unseen.filter(({ seq }) => seq > ownSeq(frame));
    if (shown) retract(REFUSED);
    this.#meter.record(frame, shown && performance.now() - shown.time);
    this.#final = frame.final;
    this.#busyShow();
  }

  #busyShow() {
    find("picture").setAttribute("aria-busy", String(!this.#final || !this.#replica.settled));
  }
}

/**
 * The newest of this client's messages that a frame or a room's scene includes.
 * @param {{seq?: number, own_seq?: number | null}} message
 */
function ownSeq(message) {
  return ("own_seq" in message ? message.own_seq : message.seq) ?? 0;
}
