// Each test gets a server and a page. It fails if the page throws, breaks its security policy or
// asks anyone else for anything.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test as base, type BrowserContext, expect } from "@playwright/test";
import { Screen } from "./screen";
import { Server } from "./server";

interface Fixtures {
  server: Server;
  screen: Screen;
  /** Opens the text as model.hit. */
  open: (text: string) => Promise<void>;
}

export function contentOf(path: string): string {
  return readFileSync(join(__dirname, path), "utf8");
}

export const SHOP = contentOf("shop.hit");

export const test = base.extend<Fixtures, { sharedContext: BrowserContext }>({
  // A new context takes longer than most tests. Drafts stay apart, as each test has its own folder.
  sharedContext: [async ({ browser }, use) => {
    await use(await browser.newContext({ viewport: { width: 1366, height: 768 } }));
  }, { scope: "worker" }],
  page: async ({ sharedContext }, use) => {
    const page = sharedContext.pages()[0] ?? await sharedContext.newPage();
    await use(page);
    await page.removeAllListeners(undefined, { behavior: "wait" });
    await page.goto("about:blank");
  },
  // eslint-disable-next-line no-empty-pattern -- Playwright reads the pattern
  server: async ({}, use, info) => {
    const server = new Server(info.outputPath("folder"));
    await use(server);
    await server.end();
  },
  screen: async ({ page }, use) => {
    const faults: string[] = [];
    page.on("pageerror", error => faults.push(error.stack ?? error.message));
    page.on("console", message => {
      const isRefusal = message.text().startsWith("Failed to load resource");
      if (message.type() === "error" && !isRefusal) faults.push(message.text());
    });
    page.on("request", request => {
      const url = request.url();
      if (!/^(http:\/\/127\.0\.0\.1:|data:|blob:)/.test(url)) faults.push(url);
    });
    await use(new Screen(page));
    expect(faults).toEqual([]);
  },
  open: async ({ server, screen }, use) => {
    await use(async text => {
      server.write("model.hit", text);
      await server.start("model.hit");
      await screen.page.goto(server.address);
      await screen.settled();
    });
  },
});

export { expect };
