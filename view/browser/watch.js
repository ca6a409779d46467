// Watches a dashboard in headless Chromium, for cli/tests/graph/dashboard.rs: `node watch.js URL`.
// It prints what it saw of the run as a line of JSON, and another once the next run shows at that address.

import { open } from "./open.js";

const url = process.argv[2];
const { browser, page } = await open();
page.setDefaultTimeout(170_000);
const EACH_TICK = { polling: 250 };

/** @type {string[]} */
const errors = [];
page.on("console", (message) => ["error", "warning"].includes(message.type()) && errors.push(message.text()));
page.on("pageerror", (error) => errors.push(error.message));
page.on("request", (request) => request.url().startsWith(url) || errors.push(`asked for ${request.url()}`));

/**
 * Waits until the timeline shows bursts, and gives the columns of pixels that they are in.
 * @param {string} unlike an earlier answer, which will not do
 */
async function timelineWithBursts(unlike) {
  const found = await page.waitForFunction(
    (unlike) => {
      const canvas = /** @type {HTMLCanvasElement} */ (document.getElementById("timeline"));
      const pen = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
      pen?.drawImage(canvas, 0, 0);
      const pixels = pen?.getImageData(0, 0, canvas.width, canvas.height).data ?? [];
      const burst = getComputedStyle(canvas).getPropertyValue("--sent").trim();
      const colour = parseInt(burst.slice(1), 16);
      const columns = new Set();
      for (let at = 0; at < pixels.length; at += 4) {
        if (((pixels[at] << 16) | (pixels[at + 1] << 8) | pixels[at + 2]) === colour) columns.add((at / 4) % canvas.width);
      }
      const picture = [...columns].join();
      return columns.size > 20 && picture !== unlike && picture;
    },
    unlike,
    EACH_TICK,
  );
  return String(await found.jsonValue());
}

await page.goto(url);
await page.locator('[data-metric="frames_received"]', { hasText: /^[1-9]/ }).waitFor();
let bursts = "";
for (let moves = 0; moves < 4; moves++) bursts = await timelineWithBursts(bursts);

await page.getByRole("button", { name: "Pause" }).click();
const seen = await page.evaluate(() => ({
  name: document.querySelector("h1")?.textContent,
  scripts: document.scripts.length,
  nodes: [...document.querySelectorAll(".node strong")].map((name) => name.textContent),
  figures: Object.fromEntries(
    [...document.querySelectorAll("[data-metric]")].map((figure) => [figure.getAttribute("data-metric"), figure.textContent]),
  ),
}));
await page.setViewportSize({ width: 360, height: 700 });
const overflows = await page.evaluate(() => document.documentElement.scrollWidth > innerWidth);
await page.getByRole("button", { name: "Pause" }).click();
console.log(JSON.stringify({ ...seen, overflows, errors }));

await page.waitForFunction((name) => document.querySelector("h1")?.textContent !== name, seen.name, EACH_TICK);
// The browser itself logs each request that finds no server between the two runs.
const unexpected = errors.filter((error) => !error.includes("net::ERR_"));
console.log(JSON.stringify({ next: await page.locator("h1").textContent(), errors: unexpected }));
await browser.close();
