// Usage: node tests/browser/screenshot.js FILE.webp, with GROOMD naming the daemon.
// Pictures the viewer on a desktop and on a phone, side by side.
import { execFileSync } from "node:child_process";
import { Bench, until } from "./harness.js";

const JOIN = `
import sys
from PIL import Image
desktop, phone = (Image.open(name) for name in sys.argv[1:3])
phone = phone.resize((phone.width * desktop.height // phone.height, desktop.height), Image.LANCZOS)
sheet = Image.new("RGBA", (desktop.width + 24 + phone.width, desktop.height))
sheet.paste(desktop, (0, 0))
sheet.paste(phone, (desktop.width + 24, 0))
sheet.save(sys.argv[3], quality=80, method=6)
`;

/**
 * Drags for three seconds, so that the meter shows a steady movement.
 * @param {import("./harness.js").Viewer} viewer
 * @param {number} right
 */
async function turn(viewer, right) {
  const { page } = viewer;
  const { x, y } = await viewer.middle();
  await page.mouse.move(x, y);
  await page.mouse.down();
  for (let step = 1; step <= 100; step++) {
    await page.mouse.move(x + (right * step) / 100 + 60 * Math.sin((Math.PI * step) / 100), y);
    await page.waitForTimeout(30);
  }
  await page.mouse.up();
  await viewer.picture();
}

const bench = new Bench();
await bench.start();
try {
  const desktop = await bench.open("/", { viewport: { width: 1280, height: 780 } });
  await until(async () => !(await desktop.page.locator(".card:not([data-thumbnail])").count()));
  await desktop.picture();
  await turn(desktop, 0);
  await desktop.page.screenshot({ path: bench.daemon.file("desktop.png") });

  const phone = await bench.open("/#groom=builtin.curly", {
    viewport: { width: 390, height: 780 },
    deviceScaleFactor: 2,
    hasTouch: true,
    isMobile: true,
  });
  await phone.tab("Colour");
  await phone.changes(() => phone.press("Violet"));
  await turn(phone, 70);
  await phone.page.screenshot({ path: bench.daemon.file("phone.png") });

  const shots = ["desktop.png", "phone.png"].map((name) => bench.daemon.file(name));
  execFileSync("/usr/bin/python3", ["-c", JOIN, ...shots, process.argv[2]]);
  await bench.viewersClose();
} finally {
  await bench.stop();
}
