// How the page is served, and whether everyone can use it.
import assert from "node:assert/strict";
import { readFileSync, readdirSync } from "node:fs";
import { after, afterEach, before, describe, it } from "node:test";
import axe from "axe-core";
import { Bench, PHONE } from "./harness.js";

const SOURCES = new URL("../../clients/web/", import.meta.url);

/** @param {import("playwright-core").Page} page */
async function accessibilityCheck(page) {
  await page.evaluate(axe.source);
  const options = { preload: false, rules: { "target-size": { enabled: true } } };
  /** @type {import("axe-core").AxeResults} */
  const { violations, passes } = await page.evaluate(`axe.run(${JSON.stringify(options)})`);
  assert.ok(passes.length > 0);
  const found = violations.map(({ id, nodes }) => `${id}: ${nodes.map((node) => node.target)}`);
  assert.deepEqual(found, []);
}

describe("the page", () => {
  const bench = new Bench();
  const { daemon } = bench;
  before(async () => {
    await bench.start();
    await bench.sampleUpload();
  });
  afterEach(() => bench.viewersClose());
  after(() => bench.stop());

  it("is every file of clients/web, byte for byte", async () => {
    for (const name of readdirSync(SOURCES).filter((each) => /\.(html|css|js|svg)$/.test(each))) {
      const answer = await daemon.call("GET", name === "index.html" ? "/" : `/viewer/${name}`);
      assert.equal(await answer.text(), readFileSync(new URL(name, SOURCES), "utf8"), name);
      const headers = { "If-None-Match": answer.headers.get("ETag") ?? "" };
      assert.equal((await fetch(answer.url, { headers })).status, 304);
    }
    assert.equal((await daemon.json("/viewer/absent.js")).code, "unknown_route");
  });

  it("has a policy under which no string becomes markup or script", async () => {
    const policy = (await daemon.call("GET", "/")).headers.get("Content-Security-Policy") ?? "";
    assert.match(policy, /^default-src 'none';/);
    assert.doesNotMatch(policy, /unsafe|\*|:/);
    const viewer = await bench.open();
    await viewer.picture();
    assert.deepEqual(viewer.faults, []);
    await assert.rejects(viewer.page.evaluate("document.body.innerHTML = '<b>'"), /TrustedHTML/);
    await viewer.page.close();
    viewer.faults.length = 0;
  });

  it("passes axe's accessibility rules, and fits a small phone", async () => {
    const viewer = await bench.open(undefined, PHONE);
    await viewer.pick(daemon.file("groom.tfx"));
    await viewer.pick(daemon.file("ada.glb"));
    for (const tab of ["Grooms", "Colour", "Style", "Avatar", "Scene", "Render"]) {
      await viewer.tab(tab);
      await accessibilityCheck(viewer.page);
      const overflowing = await viewer.page.evaluate(() =>
        [...document.querySelectorAll("html, header, nav, aside, dl, .segments")]
          .filter((element) => element.scrollWidth > element.clientWidth)
          .map((element) => element.className || element.tagName),
      );
      assert.deepEqual(overflowing, [], tab);
    }
    await viewer.press("Share");
    await accessibilityCheck(viewer.page);
  });

  it("has the library beside the tabs on a wide screen, all in the keyboard's reach", async () => {
    const viewer = await bench.open(undefined, { viewport: { width: 1000, height: 300 } });
    const { page } = viewer;
    await viewer.picture();
    await accessibilityCheck(page);
    await page.getByRole("tab", { name: "Colour", selected: true }).focus();
    await page.keyboard.press("ArrowLeft");
    assert.ok(await page.getByRole("tabpanel", { name: "Render" }).isVisible());
    await page.keyboard.press("Tab");
    assert.equal(await page.locator(":focus").textContent(), "Upload");
  });
});
