// A real groomd, and its viewer in headless Chromium.
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";

const PATIENCE_MS = Number(process.env.PATIENCE_SECONDS ?? 600) * 1000; // only a hang takes this
const SAMPLES = fileURLToPath(new URL("../api/samples.py", import.meta.url));
const GRID = 24;

export const PHONE = { viewport: { width: 320, height: 480 }, hasTouch: true, isMobile: true };
export const SMALL_WINDOW = { viewport: { width: 620, height: 500 } };

/** @param {() => unknown} condition */
export async function until(condition) {
  const deadline = Date.now() + PATIENCE_MS;
  while (!(await condition())) {
    assert.ok(Date.now() < deadline, `it never happened: ${condition}`);
    await sleep(50);
  }
}

export class Daemon {
  /** Holds the store, and the files of samples.py. */
  folder = mkdtempSync(path.join(tmpdir(), "groomd-browser-"));
  url = "http://127.0.0.1:0";
  token = "";
  /** @type {import("node:child_process").ChildProcess | null} */
  #process = null;

  constructor() {
    execFileSync("/usr/bin/python3", ["-B", SAMPLES, this.folder]);
  }

  /**
   * A second start has the store and the port of the first.
   * @param {...string} flags
   */
  async start(...flags) {
    const child = spawn(
      path.resolve(process.env.GROOMD ?? "groomd"),
      ["--listen", new URL(this.url).host, "--store", this.file("store"), ...flags],
      {
        stdio: ["ignore", "pipe", "inherit"],
        env: Object.fromEntries(
          Object.entries(process.env).filter(([name]) => !name.startsWith("GROOMD_")),
        ),
      },
    );
    this.#process = child;
    process.once("exit", () => child.kill("SIGKILL"));
    for await (const line of createInterface(child.stdout)) {
      this.url = line.replace("groomd listening on ", "");
      return;
    }
    assert.fail("groomd did not start");
  }

  async stop() {
    const child = this.#process;
    this.#process = null;
    if (!child) return;
    if (child.exitCode === null && child.signalCode === null) {
      child.kill();
      await once(child, "exit");
    }
    assert.equal(child.exitCode, 0, "groomd's exit status");
  }

  /** @param {string} name */
  file(name) {
    return path.join(this.folder, name);
  }

  /**
   * @param {string} method
   * @param {string} route
   * @param {string} [file] the body
   */
  call(method, route, file) {
    const authorization = this.token && { Authorization: `Bearer ${this.token}` };
    return fetch(this.url + route, {
      method,
      body: file && readFileSync(this.file(file)),
      headers: { Connection: "close", ...authorization },
    });
  }

  /** @param {string} route */
  async json(route) {
    return (await this.call("GET", route)).json();
  }
}

export class Viewer {
  /** Exceptions, policy violations, and requests to anywhere but the daemon. @type {string[]} */
  faults = [];

  /**
   * @param {import("playwright-core").Page} page
   * @param {string} origin
   */
  constructor(page, origin) {
    this.page = page;
    page.on("pageerror", (error) => this.faults.push(error.stack ?? error.message));
    page.on("console", (message) => {
      if (/Content Security Policy|Trusted/i.test(message.text())) this.faults.push(message.text());
    });
    page.on("request", (request) => {
      if (new URL(request.url()).origin !== origin) this.faults.push(request.url());
    });
  }

  /** Waits for the final frame of the latest change. Gives it as a coarse grid of RGBA. */
  async picture() {
    await this.page.locator("#picture[aria-busy=false]").waitFor();
    return this.glance();
  }

  /** The same grid, of whatever frame is on the canvas now. */
  glance() {
    return this.page.locator("#picture").evaluate((canvas, side) => {
      const context = new OffscreenCanvas(side, side).getContext("2d");
      if (!context || !(canvas instanceof HTMLCanvasElement)) return [];
      context.imageSmoothingQuality = "high";
      context.drawImage(canvas, 0, 0, side, side);
      return [...context.getImageData(0, 0, side, side).data];
    }, GRID);
  }

  /**
   * Does something, and waits until the picture is plainly another.
   * @param {() => Promise<unknown>} act
   */
  async changes(act) {
    const before = await this.picture();
    await act();
    await until(async () => difference(await this.picture(), before) > 0.002);
    return this.picture();
  }

  /** @param {string} name */
  press(name) {
    return this.page.getByRole("button", { name, exact: true }).click();
  }

  /** @param {string} name */
  tab(name) {
    return this.page.getByRole("tab", { name }).click();
  }

  /** @param {string} label */
  control(label) {
    return this.page.getByLabel(label, { exact: true }).and(this.page.locator("input, select"));
  }

  /**
   * @param {string} menu
   * @param {string} label
   */
  choose(menu, label) {
    return this.control(menu).filter({ visible: true }).selectOption({ label });
  }

  /**
   * The text that a button offers for copying.
   * @param {string} button
   */
  async offered(button) {
    await this.press(button);
    const text = await this.page.getByRole("dialog").getByRole("textbox").inputValue();
    await this.page.keyboard.press("Escape");
    return text;
  }

  /** The scene, as its curl command has it. */
  async scene() {
    return JSON.parse((await this.offered("Copy as curl")).split("-d '")[1].slice(0, -1));
  }

  /**
   * From the middle of the picture.
   * @param {number} right
   * @param {number} down
   */
  async drag(right, down) {
    const { x, y } = await this.middle();
    await this.page.mouse.move(x, y);
    await this.page.mouse.down();
    await this.page.mouse.move(x + right, y + down, { steps: 4 });
    await this.page.mouse.up();
  }

  async middle() {
    const box = await this.page.locator("#picture").boundingBox();
    assert.ok(box);
    return { x: box.x + box.width / 2, y: box.y + box.height / 2 };
  }

  /** @param {Parameters<import("playwright-core").FileChooser["setFiles"]>[0]} files */
  async pick(files) {
    await this.tab("Grooms");
    const [chooser] = await Promise.all([
      this.page.waitForEvent("filechooser"),
      this.press("Upload"),
    ]);
    await chooser.setFiles(files);
    await this.uploaded();
  }

  async uploaded() {
    await this.page.locator(".upload").first().waitFor();
    await this.page.locator(".upload[aria-busy]").waitFor({ state: "detached" });
  }
}

/** @param {number[]} grid */
function premultiplied(grid) {
  return grid.map((value, at) => (value / 255) * (at % 4 === 3 ? 1 : grid[at | 3] / 255));
}

/**
 * The mean difference of two grids' premultiplied channels, from 0 to 1.
 * @param {number[]} one
 * @param {number[]} other
 */
export function difference(one, other) {
  const [a, b] = [one, other].map(premultiplied);
  return a.reduce((total, value, at) => total + Math.abs(value - b[at]), 0) / a.length;
}

/**
 * A grid's mean red, green, blue and alpha, each weighted by alpha.
 * @param {number[]} grid
 */
export function average(grid) {
  const sums = [0, 0, 0, 0];
  premultiplied(grid).forEach((value, at) => (sums[at % 4] += value));
  const [red, green, blue, alpha] = sums.map((sum) => sum / (grid.length / 4));
  return { red, green, blue, alpha };
}

/**
 * The share of a grid's cells that are plainly of one colour, as neither skin nor brown hair is.
 * @param {number[]} grid
 * @param {"red" | "green"} colour
 */
export function shareOf(grid, colour) {
  let count = 0;
  for (let at = 0; at < grid.length; at += 4) {
    const [red, green, blue, alpha] = grid.slice(at, at + 4);
    const matches = { red: red > 2 * green && red > 150, green: green > 1.3 * Math.max(red, blue) };
    if (matches[colour] && alpha > 128) count++;
  }
  return count / (grid.length / 4);
}

/** @param {...string} flags */
export function browserLaunch(...flags) {
  const name = process.env.CHROMIUM ?? "chromium";
  const executablePath = execFileSync("sh", ["-c", 'command -v "$0"', name]).toString().trim();
  const args = [...flags, "--disable-quic", "--disable-sync", "--no-proxy-server"];
  return chromium.launch({ executablePath, args, timeout: PATIENCE_MS });
}

/** A daemon and a browser. */
export class Bench {
  daemon = new Daemon();
  /** @type {import("playwright-core").Browser | null} */
  #browser = null;
  /** @type {Viewer[]} */
  #viewers = [];

  /** @param {...string} flags */
  async start(...flags) {
    await this.daemon.start(...flags);
    this.#browser = await browserLaunch("--disable-gpu");
  }

  async sampleUpload() {
    assert.ok((await this.daemon.call("PUT", "/v1/grooms/sample", "groom.hair")).ok);
  }

  /**
   * @param {string} [address] relative to the daemon
   * @param {import("playwright-core").BrowserContextOptions} [device]
   */
  async open(address = "/#groom=sample", device = SMALL_WINDOW) {
    assert.ok(this.#browser);
    const context = await this.#browser.newContext({ reducedMotion: "reduce", ...device });
    context.setDefaultTimeout(PATIENCE_MS);
    const viewer = new Viewer(await context.newPage(), this.daemon.url);
    this.#viewers.push(viewer);
    await viewer.page.goto(new URL(address, this.daemon.url).href);
    return viewer;
  }

  /**
   * Opens the Avatar panel, with a stored mesh that wears a groom.
   * @param {string} mesh
   * @param {string} groom
   */
  async openAvatar(mesh, groom) {
    const viewer = await this.open(`/#groom=${groom}`, PHONE);
    await viewer.tab("Avatar");
    await viewer.changes(() => viewer.choose("Mesh", mesh));
    return viewer;
  }

  /** Closes every page, none of which may have had a fault. */
  async viewersClose() {
    const viewers = this.#viewers.splice(0);
    for (const viewer of viewers) await viewer.page.context().close();
    assert.deepEqual(viewers.flatMap((viewer) => viewer.faults), []);
  }

  async stop() {
    await this.#browser?.close();
    await this.daemon.stop();
    rmSync(this.daemon.folder, { recursive: true });
  }
}
