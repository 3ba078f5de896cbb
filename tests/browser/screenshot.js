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
 * Leaves out the meter, whose figures would only say how busy this machine is.
 * @param {import("./harness.js").Viewer} viewer
 * @param {string} file
 */
async function capture({ page }, file) {
  await page.locator("#picture[aria-busy=false]").waitFor();
  await page.evaluate(() => {
    for (const id of ["meter", "hint"]) document.getElementById(id)?.setAttribute("hidden", "");
  });
  await page.screenshot({ path: file });
}

const bench = new Bench();
await bench.start();
try {
  const desktop = await bench.open("/", { viewport: { width: 1280, height: 780 } });
  await desktop.tab("Avatar");
  await desktop.changes(() => desktop.choose("Skin", "Tan"));
  await desktop.changes(() => desktop.control("Tilt").fill("-12"));
  await desktop.changes(() => desktop.control("Turn").fill("10"));
  const loading = desktop.page.locator("li:nth-child(-n + 10) .card:not([data-thumbnail])");
  await until(async () => !(await loading.count()));
  await capture(desktop, bench.daemon.file("desktop.png"));

  const phone = await bench.open("/#groom=builtin.quiff", {
    viewport: { width: 390, height: 780 },
    deviceScaleFactor: 2,
    hasTouch: true,
    isMobile: true,
  });
  await phone.changes(() => phone.press("Wear Fullbeard too"));
  await phone.tab("Colour");
  await phone.changes(() => phone.press("Violet"));
  await capture(phone, bench.daemon.file("phone.png"));

  const files = ["desktop.png", "phone.png"].map((name) => bench.daemon.file(name));
  execFileSync("/usr/bin/python3", ["-c", JOIN, ...files, process.argv[2]]);
  await bench.viewersClose();
} finally {
  await bench.stop();
}
