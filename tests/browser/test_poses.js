// Poses, expressions and clips.
import assert from "node:assert/strict";
import { after, afterEach, before, describe, it } from "node:test";
import { Bench, difference, until } from "./harness.js";

/**
 * How many of a grid's columns have something in them.
 * @param {number[]} grid
 */
function widthOf(grid) {
  const side = Math.sqrt(grid.length / 4);
  const alphas = grid.filter((_, at) => at % 4 === 3);
  return new Set(alphas.flatMap((alpha, cell) => (alpha > 20 ? [cell % side] : []))).size;
}

describe("a pose", () => {
  const bench = new Bench();
  before(async () => {
    await bench.start();
    assert.ok((await bench.daemon.call("PUT", "/v1/meshes/ada", "ada.glb")).ok);
  });
  afterEach(() => bench.viewersClose());
  after(() => bench.stop());

  it("starts with the arms lowered, and has a preset and single joints", async () => {
    const viewer = await bench.openAvatar("ada", "builtin.buzz");
    const relaxed = await viewer.changes(() => viewer.choose("Frame", "Body"));
    const spread = await viewer.changes(() => viewer.choose("Body", "As in the file"));
    assert.ok(widthOf(spread) > 1.5 * widthOf(relaxed));

    await viewer.page.getByText("Joints").click();
    await viewer.choose("Joint", "LeftArm");
    await viewer.changes(() => viewer.control("About Z").fill("-80"));
    assert.deepEqual((await viewer.scene()).meshes[0].pose, { joints: { LeftArm: [0, 0, -80] } });
    await viewer.choose("Joint", "RightArm");
    assert.equal(await viewer.control("About Z").inputValue(), "0");
    assert.equal(difference(await viewer.changes(() => viewer.press("Reset pose")), spread), 0);
  });

  it("turns the mannequin's head by a slider, and by a drag with Shift", async () => {
    const viewer = await bench.open("/#groom=builtin.buzz");
    await viewer.tab("Avatar");
    await viewer.changes(() => viewer.control("Tilt").fill("30"));
    await viewer.page.keyboard.down("Shift");
    await viewer.changes(() => viewer.drag(40, 0));
    await viewer.page.keyboard.up("Shift");
    const { grooms, meshes, camera } = await viewer.scene();
    const [nod, turn, tilt] = meshes[0].pose.turn;
    // The face follows the hand to the right of the picture, which is +X.
    assert.ok(nod === 0 && turn > 10 && tilt === 30, String([nod, turn, tilt]));
    assert.deepEqual([grooms[0].on, camera], ["builtin.bust", undefined]);
  });

  it("has moods, a slider for each morph, and clips that play", async () => {
    const viewer = await bench.openAvatar("ada", "builtin.buzz");
    const neutral = await viewer.changes(() => viewer.choose("Frame", "Face"));
    await viewer.choose("Mood", "Happy");
    await until(async () => difference(await viewer.picture(), neutral) > 0);
    await viewer.page.getByText("Morphs", { exact: true }).click();
    await viewer.changes(() => viewer.control("jawOpen").fill("1"));
    assert.deepEqual((await viewer.scene()).meshes[0].expression, { happy: 1, jawOpen: 1 });

    const still = await viewer.picture();
    await viewer.choose("Clip", "nod");
    await viewer.control("Play").check();
    await until(async () => difference(await viewer.glance(), still) > 0.01);
    await viewer.choose("Clip", "None");
    assert.ok(!(await viewer.control("Play").isChecked()));
    assert.equal(await viewer.page.locator(".notice").count(), 0);
  });
});
