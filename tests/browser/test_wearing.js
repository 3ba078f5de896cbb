// Avatars that wear grooms. The sample avatar's own hair is green, and its glasses are red.
import assert from "node:assert/strict";
import { after, afterEach, before, describe, it } from "node:test";
import { Bench, PHONE, average, difference, shareOf, until } from "./harness.js";

describe("an avatar", () => {
  const bench = new Bench();
  const { daemon } = bench;
  before(async () => {
    await bench.start();
    assert.ok((await daemon.call("PUT", "/v1/meshes/stored", "ada.glb")).ok);
  });
  afterEach(() => bench.viewersClose());
  after(() => bench.stop());

  it("wears the chosen style when it is dropped, and another after a click", async () => {
    const viewer = await bench.open("/#groom=builtin.buzz", PHONE);
    const first = await viewer.picture();
    const worn = await viewer.changes(() => viewer.pick(daemon.file("ada.glb")));
    assert.deepEqual((await viewer.scene()).grooms, [{ id: "builtin.buzz", on: "ada" }]);
    assert.equal(shareOf(worn, "green"), 0, "its own hair is hidden");
    assert.ok(shareOf(worn, "red") > 0, "its face is in the picture");

    await viewer.changes(() => viewer.press("Afro"));
    assert.deepEqual((await viewer.scene()).grooms, [{ id: "builtin.afro", on: "ada" }]);
    const thumbnail = viewer.page.locator('[data-id="builtin.afro"] img');
    await until(() =>
      thumbnail.evaluate(
        (/** @type {HTMLImageElement} */ { currentSrc, naturalWidth }) =>
          currentSrc.includes("/v1/meshes/ada/thumbnail") && naturalWidth > 0,
      ),
    );

    await viewer.changes(() => viewer.press("Discard"));
    await until(async () => (await daemon.call("GET", "/v1/meshes/ada")).status === 404);
    assert.equal(difference(await viewer.picture(), first), 0);
    assert.equal(await viewer.page.locator(".notice").count(), 0);
  });

  it("shows and hides its parts, and is framed from the face to the body", async () => {
    const viewer = await bench.openAvatar("stored", "builtin.buzz");
    assert.equal(shareOf(await viewer.changes(() => viewer.choose("Frame", "Face")), "green"), 0);
    const hair = viewer.page.getByRole("radiogroup", { name: "Hair" });
    assert.ok(shareOf(await viewer.changes(() => hair.getByLabel("Show").check()), "green") > 0.02);
    assert.ok(shareOf(await viewer.picture(), "red") > 0);
    const face = await viewer.changes(() => viewer.control("Glasses").uncheck());
    assert.equal(shareOf(face, "red"), 0);

    const body = await viewer.changes(() => viewer.choose("Frame", "Body"));
    assert.ok(average(body).alpha < average(face).alpha / 2);
    await viewer.changes(() => viewer.drag(60, 0));
    assert.equal((await viewer.scene()).camera.frame, "body");

    await viewer.changes(() => viewer.press("Reset model"));
    const { grooms, meshes, camera } = await viewer.scene();
    assert.deepEqual(grooms, [{ id: "builtin.buzz" }]);
    assert.deepEqual([meshes, camera.frame], [undefined, undefined]);
  });

  it("wears several grooms, each in its own colour", async () => {
    const viewer = await bench.open("/#groom=builtin.buzz", PHONE);
    const ids = async () =>
      (await viewer.scene()).grooms.map((/** @type {{id: string}} */ { id }) => id);
    await viewer.changes(() => viewer.press("Wear Fullbeard too"));
    await viewer.tab("Colour");
    await viewer.choose("Applies to", "Fullbeard");
    const dyed = await viewer.changes(() => viewer.control("Any colour").fill("#00ff00"));
    const half = dyed.length / 2;
    assert.ok(shareOf(dyed.slice(half), "green") > 0, "the beard is dyed");
    assert.equal(shareOf(dyed.slice(0, half / 2), "green"), 0, "the scalp's hair is not");

    await viewer.tab("Grooms");
    await viewer.changes(() => viewer.press("Afro"));
    assert.deepEqual(await ids(), ["builtin.afro", "builtin.fullbeard"]);
    const shaved = await viewer.changes(() => viewer.press("Take Fullbeard off"));
    assert.equal(shareOf(shaved, "green"), 0);
    assert.deepEqual(await ids(), ["builtin.afro"]);

    await viewer.tab("Avatar");
    const light = average(await viewer.picture());
    const dark = average(await viewer.changes(() => viewer.choose("Skin", "Dark")));
    assert.ok(dark.green < 0.9 * light.green);
  });

  it("says so when a mesh has no head, and fits nothing to it", async () => {
    const viewer = await bench.openAvatar("stored", "builtin.buzz");
    await viewer.changes(() => viewer.pick(daemon.file("head.obj")));
    await viewer.page.locator(".upload").getByText("No head was found").waitFor();
    assert.deepEqual((await viewer.scene()).grooms, [{ id: "builtin.buzz" }]);
    assert.equal(await viewer.page.locator(".notice").count(), 0);
  });
});
