// The gallery and uploads.
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { after, afterEach, before, describe, it } from "node:test";
import { Bench, average, difference, until } from "./harness.js";

describe("the library", () => {
  const bench = new Bench();
  const { daemon } = bench;
  /** @type {(name: string, buffer: Buffer) => {name: string, mimeType: string, buffer: Buffer}} */
  const named = (name, buffer) => ({ name, mimeType: "application/octet-stream", buffer });
  /** @param {string} name */
  const read = (name) => readFileSync(daemon.file(name));
  before(async () => {
    await bench.start();
    await bench.sampleUpload();
  });
  afterEach(() => bench.viewersClose());
  after(() => bench.stop());

  it("shows a picked file, turns it upright, and replaces nothing", async () => {
    const viewer = await bench.open();
    const old = await daemon.json("/v1/grooms/sample");
    await viewer.changes(() => viewer.pick(named("sample.tfx", read("groom.tfx"))));
    assert.equal(await viewer.page.locator("#groom-name").textContent(), "sample-2");
    assert.equal((await daemon.json("/v1/grooms/sample")).revision, old.revision);
    const lying = await daemon.json("/v1/grooms/sample-2");
    assert.equal(lying.strands, 400);

    const up = viewer.page.getByRole("radiogroup", { name: "Up axis" });
    await viewer.changes(() => up.getByLabel("Z", { exact: true }).check());
    await viewer.uploaded();
    const { bounds } = await daemon.json("/v1/grooms/sample-2");
    assert.ok(Math.abs(bounds.min[1] - lying.bounds.min[2]) < 0.005, "the file's Z is now Y");
    assert.ok(Math.abs(bounds.min[1] - lying.bounds.min[1]) > 0.05);

    await viewer.press("Done");
    await viewer.press("Delete sample-2");
    await viewer.changes(() => viewer.press("Delete"));
    assert.equal((await daemon.call("GET", "/v1/grooms/sample-2")).status, 404);
  });

  it("keeps the axes that a file states", async () => {
    const viewer = await bench.open();
    const tall = `#usda 1.0
      (upAxis = "Z"\n metersPerUnit = 1)
      def BasisCurves "hair" {
        uniform token type = "linear"
        int[] curveVertexCounts = [2]
        point3f[] points = [(0, 0, 1), (0, 0, 1.25)]
      }`;
    await viewer.pick(named("tall.usda", Buffer.from(tall)));
    const { bounds } = await daemon.json("/v1/grooms/tall");
    assert.ok(Math.abs(bounds.max[1] - 1.25) < 0.01, JSON.stringify(bounds));
    await viewer.press("Discard");
    await until(async () => (await daemon.call("GET", "/v1/grooms/tall")).status === 404);
  });

  it("hides a group of a stored groom's strands", async () => {
    const posts = [-1, 1].map(
      (x, index) => `def BasisCurves "post${index}" {
        uniform token type = "linear"
        int[] curveVertexCounts = [2]
        point3f[] points = [(${x / 20}, 0, 0), (${x / 20}, 0.2, 0)]
        float[] widths = [0.02]
      }`,
    );
    writeFileSync(daemon.file("posts.usda"), `#usda 1.0\n(metersPerUnit = 1)\n${posts.join("\n")}`);
    assert.ok((await daemon.call("PUT", "/v1/grooms/posts", "posts.usda")).ok);
    const viewer = await bench.open();
    await viewer.changes(() => viewer.press("posts"));
    await viewer.tab("Style");
    await viewer.changes(() => viewer.control("post0").uncheck());
    assert.deepEqual((await viewer.scene()).grooms, [{ id: "posts", hide: ["post0"] }]);
    assert.ok((await daemon.call("DELETE", "/v1/grooms/posts")).ok);
  });

  it("takes a groom, a head and an environment in one drop, and discards them", async () => {
    const viewer = await bench.open();
    const first = await viewer.picture();
    const files = ["groom.tfx", "head.obj", "sky.hdr"].map((name) => ({
      name,
      bytes: [...read(name)],
    }));
    const dataTransfer = await viewer.page.evaluateHandle((all) => {
      const transfer = new DataTransfer();
      for (const { name, bytes } of all) {
        transfer.items.add(new File([new Uint8Array(bytes)], name));
      }
      return transfer;
    }, files);
    await viewer.page.dispatchEvent("#picture", "dragenter", { dataTransfer });
    assert.ok(await viewer.page.getByText("Drop to upload").isVisible());
    await viewer.page.dispatchEvent("#picture", "drop", { dataTransfer });
    await viewer.uploaded();

    assert.equal((await daemon.json("/v1/grooms/groom")).mesh, "head");
    const { red, blue, alpha } = average(await viewer.picture());
    assert.ok(alpha === 1 && blue > red, "the blue sky is behind the groom");

    await viewer.press("Discard");
    for (const route of ["/v1/grooms/groom", "/v1/meshes/head", "/v1/environments/sky"]) {
      await until(async () => (await daemon.call("GET", route)).status === 404);
    }
    assert.equal(difference(await viewer.picture(), first), 0);
  });

  it("grows guides, and takes a file for a head when told to", async () => {
    const viewer = await bench.open();
    await viewer.pick(daemon.file("guides.tfx"));
    await viewer.page.getByRole("switch", { name: "Grow" }).check();
    await viewer.uploaded();
    assert.equal((await daemon.json("/v1/grooms/guides")).kind, "hair_mesh");
    await viewer.press("Discard");
    await viewer.page.locator("[data-id=guides]").waitFor({ state: "detached" });

    // One loose edge makes it a groom at first.
    await viewer.pick(named("both.obj", Buffer.from(`${read("head.obj")}l 1 50\n`)));
    assert.equal((await daemon.json("/v1/grooms/both")).strands, 1);
    await viewer.control("Use both.obj as").selectOption("Avatar");
    await viewer.uploaded();
    assert.equal((await daemon.call("GET", "/v1/grooms/both")).status, 404);
    const { grooms, meshes } = await viewer.scene();
    assert.deepEqual([grooms, meshes], [[{ id: "sample" }], [{ id: "both" }]]);
  });

  it("shows an upload's progress, and can cancel it", async () => {
    const viewer = await bench.open();
    await viewer.picture();
    const network = await viewer.page.context().newCDPSession(viewer.page);
    await network.send("Network.enable");
    await network.send("Network.emulateNetworkConditions", {
      offline: false,
      latency: 0,
      downloadThroughput: -1,
      uploadThroughput: 20000,
    });
    await viewer.page.locator("#files").setInputFiles(named("slow.hair", Buffer.alloc(20e6)));
    const bar = viewer.page.getByRole("progressbar", { name: "slow.hair" });
    const position = () => bar.evaluate((/** @type {HTMLProgressElement} */ each) => each.position);
    await until(async () => (await position()) > 0);
    assert.ok((await position()) < 1);
    await Promise.all([viewer.page.waitForEvent("requestfailed"), viewer.press("Discard")]);
    assert.equal((await daemon.call("GET", "/v1/grooms/slow")).status, 404);
  });

  it("shows names and errors as text, never as markup", async () => {
    const markup = "<b id=injected>";
    const viewer = await bench.open();
    await viewer.pick([
      named(`${markup}é.hair`, read("groom.hair")),
      named("bad.json", Buffer.from(JSON.stringify({ [markup]: 1 }))),
    ]);
    const [good, bad] = await viewer.page.locator(".file").allTextContents();
    assert.ok(good.includes(`${markup}é.hair`) && good.includes("Stored as b-id-injected-e"), good);
    assert.ok(bad.includes(markup), `the server's words: ${bad}`);
    assert.equal(await viewer.page.locator("#injected").count(), 0);

    const linked = await bench.open(`/#groom=${encodeURIComponent(markup)}`);
    await linked.page.locator(".notice").getByText(markup).waitFor();
    assert.equal(await linked.page.locator("#groom-name").textContent(), markup);
    assert.equal(await linked.page.locator("#injected").count(), 0);
    // The page recovers.
    await linked.press("sample");
    assert.ok(average(await linked.picture()).alpha > 0);
    assert.equal(await linked.page.locator(".notice").count(), 0);
  });

  it("fetches pages and thumbnails only as they come into view", async () => {
    for (let number = 10; number < 40; number++) {
      assert.ok((await daemon.call("PUT", `/v1/grooms/z${number}`, "guides.tfx")).ok);
    }
    const { page } = await bench.open("/#groom=builtin.buzz");
    await page.locator(".card[data-thumbnail=loaded]").first().waitFor();
    assert.equal(await page.locator(".card").count(), 24);
    assert.equal(await page.locator(".card img").last().getAttribute("src"), null);

    // Each page that arrives moves the end of the list out of view again.
    const last = page.locator("[data-id=z39]");
    await until(async () => {
      await page.locator(".library").evaluate((panel) => panel.scrollTo(0, panel.scrollHeight));
      return (await last.count()) > 0;
    });
    await last.scrollIntoViewIfNeeded();
    await last.locator("[data-thumbnail=loaded]").waitFor();
    const { items } = await daemon.json("/v1/grooms");
    assert.equal(await page.locator(".card").count(), items.length);
    await last.locator(".card").click();
    assert.equal(await page.locator("#groom-name").textContent(), "z39");
  });
});
