// The gallery, imports, and that no work is lost.
import { readFileSync } from "node:fs";
import { contentOf, expect, SHOP, test } from "./fixtures";
import { Screen } from "./screen";

test("every example opens from the gallery as a copy", async ({ server, screen, page }) => {
  await server.start();
  await page.goto(server.address);
  const examples = page.getByRole("region", { name: "Examples" }).getByRole("link");
  await expect(examples.filter({ hasText: "web service" })).toContainText("three tiers");
  for (const example of await examples.all()) {
    await example.click();
    await screen.settled();
    await expect(screen.picture.locator("[data-part]").first()).toBeVisible();
    await expect(screen.problems.locator(".error")).toHaveCount(0);
    await page.goBack();
  }
  await examples.filter({ hasText: "mm1" }).click();
  await screen.press("Save");
  await screen.name("queue");
  expect(server.read("queue.hit")).toBe(contentOf("../../../models/examples/mm1.hit"));
  await page.reload();
  await expect(page.getByRole("heading", { level: 1 })).toHaveText("queue.hit");
});

test("another tool's file is imported, and left as it is", async ({ server, screen, page }) => {
  const foreign = contentOf("../../hislang/imports/lqn/shop.lqnx");
  server.write("shop.lqnx", foreign);
  server.write("cut.lqnx", foreign.slice(0, 300));
  await server.start();
  await page.goto(server.address);
  await page.getByRole("link", { name: "cut.lqnx" }).click();
  await expect(page.getByRole("alert")).toContainText("cut.lqnx");
  await page.getByRole("link", { name: "shop.lqnx" }).click();
  await expect(screen.picture.locator("[data-part]").first()).toBeVisible();
  await screen.append("% mine");
  await page.reload();
  await screen.press("Save");
  await screen.name("shop");
  expect(server.read("shop.hit")).toMatch(/% mine$/);
  expect(server.check("shop.hit")).toBe(0);
  expect(server.read("shop.lqnx")).toBe(foreign);
});

test("saving keeps the line ends, and overwrites no other", async ({ open, screen, server }) => {
  const windows = SHOP.replaceAll("\n", "\r\n");
  server.write("other.hit", "% other");
  await open(windows);
  await screen.select("part:spare");
  await screen.field("Name").fill("idle");
  await screen.page.keyboard.press("Control+s");
  await expect.poll(() => server.read("model.hit")).toBe(windows.replace("spare", "idle"));

  await screen.choose("File", "Save as…");
  await screen.page.locator("dialog input").fill("other");
  await screen.page.keyboard.press("Enter");
  await expect(screen.page.locator("dialog")).toContainText("exists already");
  expect(server.read("other.hit")).toBe("% other");
});

test("a reload and a dead server keep unsaved work", async ({ open, screen, server, page }) => {
  await open(SHOP);
  await screen.append("% one\n");
  await page.reload();
  await screen.expectText().toBe(`${SHOP}% one\n`);

  await server.end("SIGKILL");
  await screen.append("% two\n");
  await expect(page.getByRole("alert")).toContainText("The server is gone");
  const [download] = await Promise.all(
    [page.waitForEvent("download"), screen.button("Download model.hit").click()]);
  expect(readFileSync(await download.path(), "utf8")).toBe(`${SHOP}% one\n% two\n`);
  expect(server.read("model.hit")).toBe(SHOP);

  const [, port = ""] = /--port (\d+)/.exec(await page.getByRole("alert").innerText()) ?? [];
  await server.start("--port", port);
  await page.goto(server.address);
  await page.getByRole("region", { name: "Unsaved work" }).getByRole("link").click();
  await screen.settled();
  await screen.save();
  expect(server.read("model.hit")).toBe(`${SHOP}% one\n% two\n`);
});

test("two tabs keep their own unsaved work", async ({ open, screen, server, page }) => {
  await open(SHOP);
  const other = new Screen(await page.context().newPage());
  await other.page.goto(server.address);
  await screen.append("% first");
  await other.append("% second");
  await other.page.reload();
  await other.expectText().toBe(`${SHOP}% second`);
  await page.reload();
  await screen.expectText().toBe(`${SHOP}% first`);
  await other.page.close();
});

test("a file that changes on the disk is noticed", async ({ open, screen, server, page }) => {
  await open(SHOP);
  server.write("model.hit", SHOP.replace("spare", "other"));
  await expect(screen.box("other")).toBeVisible();

  await screen.append("% mine");
  const theirs = SHOP.replace("spare", "third");
  server.write("model.hit", theirs);
  await page.keyboard.press("Control+s");
  await expect(page.locator(".toast")).toContainText("is not saved");
  await page.reload();
  await expect(page.locator(".banner")).toContainText("has changed on the disk");
  expect(server.read("model.hit")).toBe(theirs);

  await screen.press("Load the file");
  await screen.expectText().toBe(theirs);
  await screen.press("Undo");
  await screen.expectText().toMatch(/other[^]*% mine$/);
});
