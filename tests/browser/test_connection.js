// Rooms, and a server that goes away.
import assert from "node:assert/strict";
import { after, afterEach, before, describe, it } from "node:test";
import { Bench, PHONE, average, difference, until } from "./harness.js";

describe("the connection", () => {
  const bench = new Bench();
  const { daemon } = bench;
  before(async () => {
    await bench.start();
    await bench.sampleUpload();
  });
  afterEach(() => bench.viewersClose());
  after(() => bench.stop());

  it("shares a room by link, in which each follows the other", async () => {
    const host = await bench.open();
    await host.tab("Colour");
    await host.changes(() => host.press("Teal"));
    const link = await host.offered("Share");
    await host.page.getByText("Room open").waitFor();
    const shown = await host.picture();

    const guest = await bench.open(link, PHONE);
    assert.equal(difference(await guest.picture(), shown), 0, "joining changes nothing");
    await guest.page.getByText("Room of 2").waitFor();
    await guest.tab("Colour");
    await guest.page.getByRole("button", { name: "Teal", pressed: true }).waitFor();

    await host.changes(() => guest.press("Crimson"));
    await host.page.getByRole("button", { name: "Crimson", pressed: true }).waitFor();
    await guest.changes(() => host.drag(0, 60));
    await until(async () => difference(await guest.picture(), await host.picture()) === 0);
    assert.deepEqual(await guest.scene(), await host.scene());

    await guest.press("Share");
    await guest.press("Leave room");
    await guest.page.locator("#connection", { hasText: /^Live$/ }).waitFor();
    await guest.changes(() => guest.press("Violet"));
    assert.equal((await host.scene()).grooms[0].material.color, "#9c1428");
  });

  it("takes back a change that the server refuses, and says why", async () => {
    assert.ok((await daemon.call("PUT", "/v1/meshes/ball", "head.obj")).ok);
    const viewer = await bench.open();
    await viewer.tab("Avatar");
    await viewer.page.locator("option[value=ball]").waitFor({ state: "attached" });
    await viewer.picture();
    assert.ok((await daemon.call("DELETE", "/v1/meshes/ball")).ok);
    await viewer.control("Mesh").selectOption("ball");
    await viewer.page.locator(".notice").getByText('"ball"').waitFor();
    assert.equal(await viewer.control("Mesh").inputValue(), "");
    await viewer.changes(() => viewer.drag(0, 60));
  });

  it("comes back by itself, with what was changed meanwhile", async () => {
    const viewer = await bench.open();
    await viewer.tab("Colour");
    await viewer.picture();
    await daemon.stop();
    await viewer.page.getByText("Reconnecting").waitFor();
    await viewer.press("Save picture");
    await viewer.page.getByText("The server cannot be reached.").waitFor();
    await viewer.control("Any colour").fill("#0000ff");

    const { red, blue } = average(await viewer.changes(() => daemon.start()));
    assert.ok(blue > red);
    assert.equal(await viewer.page.locator("#connection").textContent(), "Live");
  });
});
