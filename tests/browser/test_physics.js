// Hair that moves.
import assert from "node:assert/strict";
import { after, afterEach, before, describe, it } from "node:test";
import { Bench, PHONE, difference, until } from "./harness.js";

describe("simulated hair", () => {
  const bench = new Bench();
  before(() => bench.start());
  afterEach(() => bench.viewersClose());
  after(() => bench.stop());

  /**
   * Waits until the page has stopped its clock, and gives the picture.
   * @param {import("./harness.js").Viewer} viewer
   */
  async function atRest(viewer) {
    await until(async () => {
      const { time } = await viewer.scene();
      await viewer.page.waitForTimeout(500);
      return (await viewer.scene()).time === time;
    });
    return viewer.picture();
  }

  it("swings for everyone in a room when the head is shaken, and comes to rest", async () => {
    const address = "/#room=salon&groom=builtin.straight";
    const shaker = await bench.open(address, PHONE);
    await shaker.picture();
    const watcher = await bench.open(address, PHONE);
    const first = await watcher.picture();
    await shaker.press("Shake the head");
    await until(async () => difference(await watcher.glance(), first) > 0.005);
    const last = await atRest(shaker);

    const { grooms, meshes, time } = await watcher.scene();
    assert.deepEqual([grooms[0].physics, meshes[0].pose], [{ mode: "dynamic" }, undefined]);
    assert.ok(time > 2, "the clock ran on after the shake");
    assert.ok(difference(last, first) < 0.01, "the hair hangs as it did");
    await until(async () => difference(await watcher.picture(), last) === 0);
  });

  it("hangs from a tilted head unless physics is off, and streams in the wind", async () => {
    const viewer = await bench.open("/#groom=builtin.straight", PHONE);
    await viewer.tab("Avatar");
    await viewer.changes(() => viewer.control("Tilt").fill("40"));
    await viewer.tab("Style");
    const modes = viewer.page.getByRole("radiogroup", { name: "Simulate" });
    assert.ok(await modes.getByLabel("Settle").isChecked());
    await viewer.changes(() => modes.getByLabel("Off").check());
    assert.ok(await viewer.control("Stiffness").isDisabled());
    await viewer.changes(() => viewer.press("Reset physics"));

    const blown = await viewer.changes(() => viewer.control("Speed").fill("10"));
    await viewer.control("Animate").check();
    assert.ok(await modes.getByLabel("Live").isChecked());
    await until(async () => difference(await viewer.glance(), blown) > 0.002);
    await viewer.control("Animate").uncheck();
    // A stream's state cannot be saved, but the picture of the same scene can.
    await Promise.all([viewer.page.waitForEvent("download"), viewer.press("Save picture")]);
    assert.equal(await viewer.page.locator(".notice").count(), 0);
  });
});
