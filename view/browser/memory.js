// Keeps a dashboard open, for benchmarks/dashboard.py: `node memory.js URL`.
// For each line of input it collects the garbage, and prints what the page still holds as a line of JSON.

import { createInterface } from "node:readline";
import { open } from "./open.js";

const { browser, page } = await open();
const session = await page.context().newCDPSession(page);
await page.goto(process.argv[2]);
await page.locator('[data-metric="frames_received"]', { hasText: /^[1-9]/ }).waitFor();

const requests = createInterface({ input: process.stdin })[Symbol.asyncIterator]();
while (!(await requests.next()).done) {
  await session.send("HeapProfiler.collectGarbage");
  const { usedSize } = await session.send("Runtime.getHeapUsage");
  const { nodes } = await session.send("Memory.getDOMCounters");
  const clock = await page.locator('dd[data-metric="duration_s"]').textContent();
  console.log(JSON.stringify({ heap_mb: usedSize / 2 ** 20, nodes, clock }));
}
await browser.close();
