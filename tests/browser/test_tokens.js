// A server that wants a token.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { after, afterEach, before, describe, it } from "node:test";
import { Bench, average } from "./harness.js";

const WRITER = "a-token-for-writing";
const READER = "a-token-for-reading";
const SUCCESSOR = "the-token-that-replaces-them";

/**
 * @param {import("./harness.js").Viewer} viewer
 * @param {string} token
 */
async function tokenEnter(viewer, token) {
  await viewer.page.getByRole("dialog", { name: "This server needs a token" }).waitFor();
  await viewer.control("Token").fill(token);
  await viewer.press("Continue");
}

describe("with tokens", () => {
  const bench = new Bench();
  const { daemon } = bench;
  const flags = ["--token-file", daemon.file("tokens")];
  /** @param {string} text */
  const tokensWrite = (text) => writeFileSync(daemon.file("tokens"), text, { mode: 0o600 });
  before(async () => {
    tokensWrite(`${WRITER}\n${READER} read-only\n`);
    daemon.token = WRITER;
    await bench.start(...flags);
    await bench.sampleUpload();
  });
  afterEach(() => bench.viewersClose());
  after(() => bench.stop());

  it("the viewer asks until one is right, and puts it in no URL", async () => {
    const viewer = await bench.open();
    const { page } = viewer;
    /** @type {string[]} */
    const urls = [];
    page.on("request", (request) => urls.push(request.url()));
    page.on("websocket", (socket) => urls.push(socket.url()));
    await tokenEnter(viewer, "not-one-of-the-tokens");
    await page.getByText("That token was not accepted.").waitFor();
    await tokenEnter(viewer, ` ${WRITER} `);
    await page.locator(".card[data-thumbnail=loaded]").first().waitFor();
    await viewer.changes(() => viewer.pick(daemon.file("groom.tfx")));

    const command = await viewer.offered("Copy as curl");
    assert.ok(command.includes("Bearer $GROOMD_TOKEN"));
    const texts = [...urls, command, await viewer.offered("Share")];
    assert.deepEqual(texts.filter((text) => text.includes(WRITER)), []);

    await page.goto(`${daemon.url}/#groom=sample`);
    await page.reload();
    assert.ok(average(await viewer.picture()).alpha > 0, "the tab keeps the token");
  });

  it("a reader cannot upload, and is asked again when the token is withdrawn", async () => {
    const viewer = await bench.open();
    await tokenEnter(viewer, READER);
    await viewer.changes(() => viewer.drag(0, 60));
    assert.ok(await viewer.page.locator("#pick").isHidden());

    await daemon.stop();
    tokensWrite(`${SUCCESSOR}\n`);
    await daemon.start(...flags);
    await tokenEnter(viewer, SUCCESSOR);
    await viewer.changes(() => viewer.drag(0, -60));
  });
});
