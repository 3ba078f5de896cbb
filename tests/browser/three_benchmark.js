// Usage: node tests/browser/three_benchmark.js [FILE.glb...], in the build folder.
// Times an avatar's upload and first thumbnail, against three.js drawing the same file in a warm
// Chromium. Without a file it uses the tests' avatar. PICTURES names a folder for what each drew.
import assert from "node:assert/strict";
import { once } from "node:events";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { Daemon, browserLaunch } from "./harness.js";

const ROUNDS = 9;
const SIDE = 256;
const MODULES = fileURLToPath(new URL("node_modules/", import.meta.url));
const PAGE = `<!doctype html>
<script type="importmap">{"imports": {"three": "/three/build/three.module.js"}}</script>`;

/**
 * Serves the page and three.js, and each avatar under its place in the list.
 * @param {Buffer[]} avatars
 */
async function pageServe(avatars) {
  const server = createServer((request, response) => {
    const { pathname } = new URL(request.url ?? "/", "http://127.0.0.1");
    const isModule = pathname.startsWith("/three/");
    const avatar = avatars[Number.parseInt(pathname.slice(1))];
    response.setHeader("Cache-Control", "no-store");
    response.setHeader("Content-Type", isModule ? "text/javascript" : "text/html");
    response.end(isModule ? readFileSync(path.join(MODULES, pathname)) : (avatar ?? PAGE));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const { port } = /** @type {import("node:net").AddressInfo} */ (server.address());
  return { server, url: `http://127.0.0.1:${port}/` };
}

/**
 * Runs in the page, and gives a function from a file's URL to its portrait as WebP. It favours
 * three.js: there are no shadows, and materials are kept, so that no shader is compiled twice.
 * @param {number} side
 */
async function portraitMaker(side) {
  const [three, { GLTFLoader }, { MeshoptDecoder }] = await Promise.all(
    [
      "three",
      "/three/examples/jsm/loaders/GLTFLoader.js",
      "/three/examples/jsm/libs/meshopt_decoder.module.js",
    ].map((name) => import(name)),
  );
  const loader = new GLTFLoader().setMeshoptDecoder(MeshoptDecoder);
  const renderer = new three.WebGLRenderer({ antialias: true, alpha: true });
  renderer.setSize(side, side);
  const scene = new three.Scene().add(new three.HemisphereLight(0xffffff, 0x444444, 1));
  for (const [x, y, z] of [[1, 1, 1], [-1, 0.3, 1], [0, 1, -1]]) {
    const light = new three.DirectionalLight(0xffffff, 1);
    light.position.set(x, y, z);
    scene.add(light);
  }
  const camera = new three.PerspectiveCamera(25, 1, 0.1, 100);
  return async (/** @type {string} */ url) => {
    const avatar = (await loader.loadAsync(url)).scene;
    const top = new three.Box3().setFromObject(avatar).max.y;
    camera.position.set(0.45, top - 0.1, 1);
    camera.lookAt(0, top - 0.2, 0);
    renderer.render(scene.add(avatar), camera);
    const picture = renderer.domElement.toDataURL("image/webp", 0.85);
    scene.remove(avatar);
    avatar.traverse((/** @type {any} */ node) => {
      node.geometry?.dispose();
      for (const value of Object.values(node.material ?? {})) if (value?.isTexture) value.dispose();
    });
    return picture.split(",")[1];
  };
}

/**
 * The median milliseconds of each way to get a picture. They take turns, after a round to warm up.
 * @param {string} name
 * @param {(() => Promise<Buffer>)[]} ways
 */
async function medians(name, ways) {
  /** @type {number[][]} */
  const times = ways.map(() => []);
  for (let round = 0; round <= ROUNDS; round++) {
    for (const [index, way] of ways.entries()) {
      const began = performance.now();
      const picture = await way();
      if (round) times[index].push(performance.now() - began);
      else if (process.env.PICTURES) {
        writeFileSync(path.join(process.env.PICTURES, `${name}-${index}.webp`), picture);
      }
    }
  }
  return times.map((each) => each.sort((a, b) => a - b)[ROUNDS >> 1]);
}

const daemon = new Daemon();
let uploads = 0;

/**
 * @param {Buffer} body
 * @param {string} query
 */
async function firstThumbnail(body, query) {
  // Each upload has a slightly different scale, so that nothing cached by revision serves it.
  const mesh = `${daemon.url}/v1/meshes/avatar`;
  const stored = await fetch(`${mesh}?scale=${1 + ++uploads / 1e4}`, {
    method: "PUT",
    body: /** @type {BodyInit} */ (body),
  });
  assert.ok(stored.ok, await stored.text());
  const answer = await fetch(`${mesh}/thumbnail?size=${SIDE}&format=webp${query}`);
  const picture = Buffer.from(await answer.arrayBuffer());
  assert.ok(answer.ok, picture.toString());
  return picture;
}

const files = process.argv.length > 2 ? process.argv.slice(2) : [daemon.file("ada.glb")];
const avatars = files.map((file) => readFileSync(file));
const { server, url } = await pageServe(avatars);
// With no GPU, Chromium draws WebGL with SwiftShader.
const browser = await browserLaunch("--enable-unsafe-swiftshader");
try {
  await daemon.start("--cache-mb", "0", "--log-requests", "failed");
  const page = await browser.newPage();
  await page.goto(url);
  const portrait = await page.evaluateHandle(portraitMaker, SIDE);
  console.log("| Avatar | three.js | groomd | groomd with `builtin.bob` |\n|---|---|---|---|");
  for (const [index, avatar] of avatars.entries()) {
    const name = path.basename(files[index]);
    const [theirs, ...ours] = await medians(name, [
      async () => Buffer.from(await portrait.evaluate((of, at) => of(at), `/${index}`), "base64"),
      () => firstThumbnail(avatar, ""),
      () => firstThumbnail(avatar, "&hair=builtin.bob"),
    ]);
    const cells = ours.map((ms) => `${ms.toFixed(0)} ms, ${(theirs / ms).toFixed(2)}x as fast`);
    const size = `${(avatar.length / 1e6).toFixed(1)} MB`;
    console.log(`| ${name}, ${size} | ${theirs.toFixed(0)} ms | ${cells.join(" | ")} |`);
  }
} finally {
  await browser.close();
  server.close();
  await daemon.stop();
  rmSync(daemon.folder, { recursive: true });
}
