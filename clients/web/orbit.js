// Moves the camera by mouse, touch, keyboard and buttons. Dragging with Shift turns the head.
import { find } from "./dom.js";
import { TURN_LIMITS } from "./panel_pose.js";

const HOME = { yaw: 25, pitch: 5, zoom: 1 };
const DEGREES_ACROSS_THE_PICTURE = 240;
const KEY_DEGREES = 10;
const ZOOM_STEP = 1.25;
const WHEEL_PIXELS = [1, 32, 400]; // by WheelEvent.deltaMode

/** @type {(value: number, low: number, high: number) => number} */
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/**
 * @param {import("./scene.js").Scene} scene
 * @param {{yaw?: number, pitch?: number, zoom?: number}} move degrees to add, and a factor
 */
export function cameraMove(scene, { yaw = 0, pitch = 0, zoom = 1 }) {
  const now = { ...HOME, ...scene.get("camera") };
  scene.set({
    views: undefined,
    camera: {
      frame: now.frame,
      yaw: Number(((now.yaw + yaw) % 360).toFixed(2)),
      pitch: Number(clamp(now.pitch + pitch, -89, 89).toFixed(2)),
      zoom: Number(clamp(now.zoom * zoom, 0.03, 8).toPrecision(4)),
    },
  });
}

/**
 * Turns the head the way that the camera's move would have seemed to turn it.
 * @param {import("./scene.js").Scene} scene
 * @param {import("./outfit.js").Outfit} outfit
 * @param {{yaw?: number, pitch?: number}} move
 */
function headMove(scene, outfit, { yaw = 0, pitch = 0 }) {
  const [nod, turn, tilt] = scene.get("meshes.0.pose.turn") ?? [0, 0, 0];
  outfit.turnHead(
    [nod + pitch, turn - yaw, tilt].map((degrees, axis) =>
      Number(clamp(degrees, -TURN_LIMITS[axis], TURN_LIMITS[axis]).toFixed(2)),
    ),
  );
}

/**
 * One pointer orbits, and two pinch.
 * @param {HTMLElement} picture
 * @param {(move: {yaw?: number, pitch?: number, zoom?: number}, shift?: boolean) => void} move
 */
function pointersFollow(picture, move) {
  /** @type {Map<number, PointerEvent>} */
  const pointers = new Map();
  /** @type {(a: PointerEvent, b: PointerEvent) => number} */
  const gap = (a, b) => Math.max(Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY), 1);

  picture.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    picture.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, event);
  });
  picture.addEventListener("pointermove", (event) => {
    const last = pointers.get(event.pointerId);
    if (!last) return;
    pointers.set(event.pointerId, event);
    const other = [...pointers.values()].find((pointer) => pointer !== event);
    const rate = DEGREES_ACROSS_THE_PICTURE / Math.min(picture.clientWidth, picture.clientHeight);
    if (other) move({ zoom: gap(event, other) / gap(last, other) });
    else {
      const yaw = (last.clientX - event.clientX) * rate;
      move({ yaw, pitch: (event.clientY - last.clientY) * rate }, event.shiftKey);
    }
  });
  for (const type of /** @type {const} */ (["pointerup", "pointercancel", "lostpointercapture"])) {
    picture.addEventListener(type, (event) => pointers.delete(event.pointerId));
  }
}

/**
 * @param {import("./scene.js").Scene} scene
 * @param {import("./outfit.js").Outfit} outfit
 */
export function orbitStart(scene, outfit) {
  const picture = find("picture");
  /** @param {Parameters<typeof cameraMove>[1]} change */
  const move = (change, turnsHead = false) => {
    find("stage").classList.add("handled");
    if (turnsHead && outfit.hasHead) headMove(scene, outfit, change);
    else cameraMove(scene, change);
  };
  const zoomIn = () => move({ zoom: ZOOM_STEP });
  const zoomOut = () => move({ zoom: 1 / ZOOM_STEP });
  const reset = () => {
    const frame = scene.get("camera.frame");
    scene.set({ camera: frame && { frame }, views: undefined });
  };

  pointersFollow(picture, move);
  picture.addEventListener("dblclick", reset);
  picture.addEventListener(
    "wheel",
    (event) => {
      event.preventDefault();
      // A pinch on a touchpad arrives as small steps with the control key.
      const pixels = event.deltaY * WHEEL_PIXELS[event.deltaMode] * (event.ctrlKey ? 5 : 1);
      move({ zoom: Math.exp(-clamp(pixels, -200, 200) / 700) });
    },
    { passive: false },
  );
  picture.addEventListener("keydown", (event) => {
    const step = event.shiftKey ? 1 : KEY_DEGREES;
    /** @type {Record<string, (() => void) | undefined>} */
    const keys = {
      ArrowLeft: () => move({ yaw: step }),
      ArrowRight: () => move({ yaw: -step }),
      ArrowUp: () => move({ pitch: -step }),
      ArrowDown: () => move({ pitch: step }),
      "+": zoomIn,
      "=": zoomIn,
      "-": zoomOut,
      0: reset,
      s: () => find("shake").click(),
      " ": () => find("spin").click(),
    };
    const act = keys[event.key];
    if (!act || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    act();
  });
  find("zoom-in").addEventListener("click", zoomIn);
  find("zoom-out").addEventListener("click", zoomOut);
  find("reframe").addEventListener("click", reset);
}
