// Starts headless Chromium. IDLEHOP_CHROMIUM names the browser, if it is not `chromium` on the PATH.

import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";

/** A browser, and an empty page in it. */
export async function open() {
  const onPath = (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, "chromium"));
  const executablePath = process.env.IDLEHOP_CHROMIUM ?? onPath.find((path) => existsSync(path));
  if (!executablePath) throw new Error("there is no chromium on the PATH, and IDLEHOP_CHROMIUM is not set");
  const browser = await chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
  return { browser, page: await browser.newPage({ viewport: { width: 1280, height: 900 } }) };
}
