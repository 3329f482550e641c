// Runs, and their results.
import { contentOf, expect, SHOP, test } from "./fixtures";

test("a newcomer draws two tiers and runs them", async ({ server, screen, page }) => {
  await server.start();
  await page.goto(server.address);
  await page.getByRole("link", { name: "New model" }).click();
  for (const tier of ["web", "db"]) {
    await screen.press("Component");
    await screen.name(tier);
    await screen.cell(`part:${tier}`).dblclick();
    await screen.press("Server");
    await screen.fill("Name", "cpu");
    await screen.drag("service:serve", "cpu");
    await screen.fill("Mean", tier === "web" ? "0.02" : "0.09");
    await screen.picture.press("Backspace");
  }
  await screen.drag("provided:web.serve", "db");
  await screen.press("Service");
  await screen.fill("Name", "visit");
  await screen.drag("service:visit", "web");
  await screen.choose("Add arrivals", "Open stream");
  await screen.fill("Rate", "10");
  await screen.select("part:web");
  await screen.choose("Add a measure", "The usual three");

  await screen.run(1);
  await expect(screen.box("db")).toContainText(/cpu busy (89|90|91)%/);
  await expect(screen.box("db")).toContainText("bottleneck");
  await expect(screen.box("db")).toHaveClass(/hot/);
  await expect(screen.box("web")).toHaveClass(/cool/);
  await expect(screen.results.getByRole("row", { name: /throughput/ }).first())
    .toContainText(/9\.9|10\.0/);

  await page.keyboard.press("Control+s");
  await screen.name("tiers");
  expect(server.check("tiers.hit")).toBe(0);
});

test("results stand beside those of the run before", async ({ open, screen, server, page }) => {
  await open(SHOP);
  await screen.run(1);
  await expect(screen.box("cpu")).toContainText("busy 20%");
  await screen.field("rate", screen.settings).fill("4");
  await screen.run(2);
  await expect(screen.box("cpu")).toContainText("busy 40%");
  await expect(screen.results.locator(".summary h3"))
    .toHaveText(["This run · rate = 4", "The run before"]);
  await expect(screen.results.getByRole("row", { name: /utilization/ }).first().getByRole("cell"))
    .toHaveText([/cpu/, /^0\.40*$/, /^0\.20*$/, "+100%"]);

  await screen.field("rate", screen.settings).fill("1,2,3");
  await screen.run(3);
  await expect(screen.results.locator("canvas").first()).toBeVisible();
  await page.getByLabel("The result to show").selectOption({ index: 0 });
  await expect(screen.box("cpu")).toContainText("busy 10%");

  await page.emulateMedia({ colorScheme: "dark" });
  await expect(page.locator("body")).toHaveCSS("background-color", "rgb(20, 24, 29)");
  await expect(screen.results.locator("canvas").first()).toBeVisible();
  await page.emulateMedia({ colorScheme: "light" });
  expect(server.read("model.hit")).toBe(SHOP);
});

test("a run stops, fails at its line, and takes its settings", async ({ open, screen, page }) => {
  await open(contentOf("faulty.hit"));
  await screen.press("Results");
  await screen.fill("Until", "1e15", screen.settings);
  await expect(page.locator(".progress .detail")).toContainText(/time/, { timeout: 200_000 });
  await screen.button("Stop").click();
  await screen.expectRun("Stopped");

  await screen.field("Until", screen.settings).fill("");
  await screen.fill("slot", "9", screen.settings);
  await screen.expectRun("The run has failed");
  await expect(page.locator(".cm-lint-marker-error")).toHaveCount(1);
  await page.getByRole("list", { name: "Messages of the run" }).getByText("line 7").click();
  await expect(page.locator(".cm-lineNumbers .cm-activeLineGutter")).toHaveText("7");

  await screen.field("slot", screen.settings).fill("");
  await screen.field("Method", screen.settings).selectOption("simulative");
  await screen.field("Cores", screen.settings).press("End");
  await screen.field("Replications", screen.settings).fill("2");
  await screen.button("Run").click();
  await screen.expectRun("Done");
  await expect(page.locator(".output pre").first()).toContainText("<b>begun</b>");
  await expect(screen.results).toContainText("2 replications");
  await expect(page.locator(".cm-lint-marker-error")).toHaveCount(0);
});
