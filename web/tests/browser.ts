/** The built site, served by `cargo xtask web`, and Chromium to open it in. */

import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { delimiter, join, resolve } from "node:path";
import { after, before } from "node:test";
import { type Browser, type BrowserContextOptions, chromium, type Page } from "playwright-core";

export const TARGET = resolve(process.env.CARGO_TARGET_DIR ?? "../target");

const QUIET = [
  "--disable-gpu",
  "--disable-quic",
  "--disable-background-networking",
  "--disable-component-update",
];

function findChromium(): string {
  const onPath = (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, "chromium"));
  const found = process.env.COHEAR_CHROMIUM ?? onPath.find((path) => existsSync(path));
  if (!found) throw new Error("put chromium on PATH, or its path in COHEAR_CHROMIUM");
  return found;
}

export interface Site {
  url: string;
  /** A new tab. Its uncaught errors, and those of its console, go into `errors`. */
  tab(options?: BrowserContextOptions): Promise<{ page: Page; errors: string[] }>;
}

/** For the tests of one file. */
export function useSite(): Site {
  let server: ChildProcess | undefined;
  let browser: Browser | undefined;
  const site: Site = {
    url: "",
    async tab(options) {
      if (!browser) throw new Error("Chromium is not running");
      const page = await browser.newPage({ viewport: { width: 1280, height: 800 }, ...options });
      const errors: string[] = [];
      page.on("pageerror", (error) => errors.push(error.message));
      page.on("console", (message) => message.type() === "error" && errors.push(message.text()));
      page.setDefaultTimeout(90_000);
      return { page, errors };
    },
  };
  before(async () => {
    const started = spawn(join(TARGET, "debug/xtask"), ["web", "--serve-only", "--port", "0"], {
      stdio: ["ignore", "pipe", "inherit"],
    });
    server = started;
    const [line] = await once(started.stdout, "data");
    site.url = String(line).replace("Serving ", "").trim();
    browser = await chromium.launch({ executablePath: findChromium(), args: QUIET });
  });
  after(async () => {
    await browser?.close();
    server?.kill();
  });
  return site;
}
