// The camera, the panels, saving and copying.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { after, afterEach, before, describe, it } from "node:test";
import { Bench, PHONE, average, difference, until } from "./harness.js";

describe("the controls", () => {
  const bench = new Bench();
  before(async () => {
    await bench.start();
    await bench.sampleUpload();
  });
  afterEach(() => bench.viewersClose());
  after(() => bench.stop());

  it("open on a built-in groom, which a drag turns and a swatch dyes", async () => {
    const viewer = await bench.open("/", PHONE);
    const first = average(await viewer.picture());
    assert.ok(first.alpha > 0.15 && first.red > first.blue, "brown hair fills part of the picture");
    await viewer.changes(() => viewer.drag(-90, 0));
    await viewer.tab("Colour");
    const dyed = average(await viewer.changes(() => viewer.press("Teal")));
    assert.ok(dyed.blue / dyed.red > (1.2 * first.blue) / first.red);

    const { strands } = await bench.daemon.json("/v1/grooms/builtin.wavy");
    const figures = await viewer.page.locator("#meter dd").allTextContents();
    const [rate, latency, drawn] = figures.map((text) => Number(text.replaceAll(",", "")));
    assert.ok(rate >= 0 && latency > 0 && drawn > 0 && drawn <= strands, figures.join());
  });

  it("orbit and zoom by mouse and by keyboard", async () => {
    const viewer = await bench.open();
    const { mouse, keyboard } = viewer.page;
    const home = await viewer.picture();
    // The subject follows the hand, so the camera goes the other way.
    await viewer.changes(() => viewer.drag(20, 40));
    const { camera } = await viewer.scene();
    assert.ok(camera.yaw < 25 && camera.pitch > 5, JSON.stringify(camera));

    const near = average(await viewer.picture()).alpha;
    await viewer.drag(0, 0);
    assert.ok(average(await viewer.changes(() => mouse.wheel(0, 200))).alpha < near);

    await viewer.page.locator("#picture").focus();
    assert.equal(difference(await viewer.changes(() => keyboard.press("0")), home), 0);
    for (const key of ["ArrowLeft", "ArrowDown", "+"]) await keyboard.press(key);
    assert.deepEqual((await viewer.scene()).camera, { yaw: 35, pitch: 15, zoom: 1.25 });

    await viewer.press("Turntable");
    await until(async () => (await viewer.scene()).camera.yaw !== 35);
  });

  it("orbit with one finger, and zoom with two", async () => {
    const viewer = await bench.open(undefined, PHONE);
    const { x, y } = await viewer.middle();
    const screen = await viewer.page.context().newCDPSession(viewer.page);
    /** @param {...number[]} steps each finger's offset from the middle */
    const touch = async (...steps) => {
      for (const [step, offsets] of [...steps, []].entries()) {
        await screen.send("Input.dispatchTouchEvent", {
          type: step === 0 ? "touchStart" : offsets.length ? "touchMove" : "touchEnd",
          touchPoints: offsets.map((offset, id) => ({ x: x + offset, y, id })),
        });
      }
    };
    await viewer.changes(() => touch([0], [-30], [-60]));
    const { yaw } = (await viewer.scene()).camera;
    assert.ok(yaw > 25);
    await viewer.changes(() => touch([-80, 80], [-60, 60], [-40, 40]));
    const { camera } = await viewer.scene();
    assert.equal(camera.yaw, yaw);
    assert.ok(Math.abs(camera.zoom - 0.5) < 0.01, `half the gap gave a zoom of ${camera.zoom}`);
  });

  it("change the picture from every panel, and reset", async () => {
    const viewer = await bench.open();
    const { page } = viewer;
    const home = await viewer.picture();
    await viewer.tab("Colour");
    const red = average(await viewer.changes(() => viewer.control("Any colour").fill("#ff0000")));
    assert.ok(red.red > 2 * red.green);
    assert.equal(difference(await viewer.changes(() => viewer.press("Reset colour")), home), 0);

    await viewer.tab("Style");
    assert.ok(await viewer.control("Clumping").isDisabled(), "explicit strands have no locks");
    await viewer.changes(() => viewer.control("Curl").fill("0.02"));
    await viewer.changes(() => viewer.control("Speed").fill("12"));
    assert.deepEqual((await viewer.scene()).wind, [-12, 0, 0]);
    await viewer.control("Animate").check();
    await until(async () => (await viewer.scene()).time > 0);
    await viewer.press("Reset wind");

    await viewer.tab("Scene");
    await viewer.changes(() => viewer.control("Exposure").fill("3"));
    await viewer.changes(() => viewer.control("Sunset").check());
    const white = await viewer.changes(() => viewer.control("Background").selectOption("White"));
    assert.equal(average(white).alpha, 1);

    await viewer.tab("Render");
    await page.getByRole("radiogroup", { name: "LOD" }).getByLabel("Off").check();
    await viewer.picture();
    await until(async () => (await page.locator("#meter-strands").textContent()) === "600");
    await page.getByRole("radiogroup", { name: "Filter" }).getByLabel("Paper").check();
    for (const view of ["Depth", "Tangent", "UVW", "Occlusion", "LOD level", "Centre layer"]) {
      await viewer.changes(() => viewer.control(view).check());
    }
    await viewer.changes(() => viewer.control("Conservative layer").check());
    assert.equal((await viewer.scene()).filter.mode, "paper");
    assert.equal(await page.locator(".notice").count(), 0);
  });

  it("offer no value that the server refuses", async () => {
    assert.ok((await bench.daemon.call("PUT", "/v1/grooms/tuft", "tuft.json")).ok);
    const viewer = await bench.open("/#groom=tuft", PHONE);
    /** @type {string[]} */
    const errors = [];
    await viewer.page.exposeFunction("noticed", (/** @type {string} */ text) => errors.push(text));
    await viewer.picture();
    await until(() => viewer.control("Clumping").isEnabled());
    for (const end of /** @type {const} */ (["min", "max"])) {
      const moved = await viewer.page.evaluate((which) => {
        const notices = /** @type {Node} */ (document.getElementById("notices"));
        new MutationObserver(() => Reflect.get(window, "noticed")(notices.textContent))
          .observe(notices, { childList: true });
        for (const swatch of document.querySelectorAll(".swatches button")) {
          swatch.dispatchEvent(new Event("click"));
        }
        return [...document.querySelectorAll("input")].filter((input) => {
          if (input.type !== "range" || input.disabled) return false;
          input.value = input[which];
          return input.dispatchEvent(new Event("input"));
        }).length;
      }, end);
      assert.ok(moved > 20);
      await viewer.picture();
    }
    assert.deepEqual(errors, []);
  });

  it("save the file that the curl command gives", async () => {
    const viewer = await bench.open();
    await viewer.page.context().grantPermissions(["clipboard-read", "clipboard-write"]);
    await viewer.changes(() => viewer.drag(0, 50));
    const command = await viewer.offered("Copy as curl");
    const clipboard = () => viewer.page.evaluate(() => navigator.clipboard.readText());
    await until(async () => (await clipboard()) === command);
    const env = { ...process.env, no_proxy: "*" };
    execFileSync("sh", ["-c", command], { cwd: bench.daemon.folder, env, stdio: "pipe" });

    const [download] = await Promise.all([
      viewer.page.waitForEvent("download"),
      viewer.press("Save picture"),
    ]);
    assert.equal(download.suggestedFilename(), "sample.png");
    const saved = readFileSync(await download.path());
    assert.equal(saved.toString("latin1", 1, 4), "PNG");
    assert.ok(saved.equals(readFileSync(bench.daemon.file("sample.png"))));
  });
});
