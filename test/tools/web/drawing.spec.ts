// Every kind of edit in the picture and its forms.
import { expect, SHOP, test } from "./fixtures";

test("parts are added, set, renamed and deleted", async ({ open, screen }) => {
  await open(SHOP);
  await screen.press("Server");
  await expect(screen.field("Name")).toBeFocused();
  await screen.fill("Name", "cache");
  await screen.expectText().toMatch(/cache +: server \(LET schedule := fcfs\);/);

  await screen.pick("Accept", "limited");
  await screen.form.getByRole("group", { name: "Accept" }).locator("input").first().fill("7");
  await screen.page.keyboard.press("Enter");
  await screen.expectText().toContain("LET accept := limited (7)");
  await screen.pick("Accept", "");
  await screen.expectText().not.toContain("accept");

  await screen.fill("Array of", "4");
  await screen.expectText().toContain("ARRAY [1..4] OF server");
  await expect(screen.box("cache")).toContainText("4 ×");
  await screen.press("Delete cache");
  await screen.expectText().toBe(SHOP);

  await screen.choose("More", "tokenpool");
  await screen.form.getByRole("region", { name: "Parameters" }).locator("input").first().fill("3");
  await screen.page.keyboard.press("Enter");
  await screen.expectText().toMatch(/: tokenpool \(.*3\);/);
  await screen.choose("More", "store");
  await expect(screen.picture.locator("[data-part]", { hasText: "store" })).toHaveCount(2);

  await screen.select("part:db");
  await screen.press("Delete db");
  await screen.expectText().not.toContain("db.query");
  await expect(screen.problems).toHaveCount(0);
});

test("a drag calls or binds, and steps are set in a form", async ({ open, screen }) => {
  await open(SHOP);
  await screen.drag("service:job", "spare");
  await screen.expectText().toMatch(/db\.query;\n {4}spare\.request \(.*\);\n/);
  await screen.fill("Mean", "0.25");
  await screen.expectText().toContain("spare.request (negexp (1 / 0.25));");
  await screen.pick("Amount", "uniform");
  await screen.expectText().toContain("spare.request (uniform (0.125, 0.375));");
  await screen.press("Delete spare.request");
  await screen.expectText().toBe(SHOP);

  await screen.drag("link:job:compute", "spare");
  await screen.expectText().toContain("job.compute WITH spare.request;");
  await screen.pick("compute", "cpu.request");
  await screen.expectText().toContain("job.compute WITH cpu.request;");

  await screen.select("service:job");
  await screen.choose("Add a step", "hold");
  await screen.expectText().toMatch(/db\.query;\n {4}hold \(.*\);\n/);
  await screen.press("Remove hold");
  await screen.expectText().not.toContain("hold");
  expect(await screen.text()).toContain("compute   (negexp (1 / 0.1));  { odd layout }");
});

test("a component calls a part further out", async ({ open, screen }) => {
  await open(SHOP);
  await screen.drag("provided:db.query", "spare");
  await screen.expectText().toContain("ENCLOSE spare : server;");
  await expect(screen.cell("call:db:spare.request")).toBeVisible();
  await screen.press("Undo");
  await screen.expectText().toBe(SHOP);
});

test("types and services are made, renamed and deleted", async ({ open, screen }) => {
  await open(SHOP);
  await screen.cell("part:db").dblclick();
  await expect(screen.box("disk")).toBeVisible();
  await screen.press("Service");
  await expect(screen.field("Name")).toBeFocused();
  await screen.fill("Name", "insert");
  await expect(screen.cell("service:insert")).toHaveClass(/provided/);
  await screen.form.getByRole("checkbox").click();
  await expect(screen.cell("service:insert")).toHaveClass(/internal/);
  await screen.press("Delete insert");
  await screen.expectText().toBe(SHOP);

  await screen.select("type");
  await screen.fill("Name", "database");
  await screen.expectText().toBe(SHOP.replaceAll("store", "database"));
  await screen.choose("Types", "New component type");
  await screen.fill("Name", "proxy");
  await screen.expectText().toContain("TYPE proxy COMPONENT;");
  await screen.press("Delete proxy");
  await screen.expectText().toBe(SHOP.replaceAll("store", "database"));
  await expect(screen.box("cpu")).toBeVisible();
});

test("arrivals, measures and constants are added and removed", async ({ open, screen }) => {
  await open(SHOP);
  for (const [kind, label, written] of [["Open stream", "Rate", "job EVERY negexp (6);"],
                                        ["Once at the start", "Processes", "6 PROCESS job;"]]) {
    await screen.select("service:job");
    await screen.choose("Add arrivals", String(kind));
    await screen.fill(String(label), "6");
    await screen.expectText().toContain(written);
    await screen.press("Delete arrivals");
    await screen.expectText().toBe(SHOP);
  }

  await screen.select("part:cpu");
  await screen.choose("Add a measure", "p99 of turnaroundtime");
  await screen.expectText().toMatch(/MEASURE TURNAROUNDTIME AT cpu .*QUANTILE 0\.99;/);
  await screen.button("Remove this measure").last().click();
  await screen.expectText().toBe(SHOP);

  await screen.select("type");
  await screen.choose("Add a constant", "Whole number");
  await screen.name("users");
  await screen.fill("users", "30");
  await screen.expectText().toMatch(/users +: INTEGER DEFAULT 30;/);
  await screen.press("Remove users");
  await screen.expectText().toBe(SHOP);

  await screen.select("service:job");
  await screen.choose("Add arrivals", "Users who think");
  await screen.fill("Mean", "5");
  await screen.expectText().toMatch(/LOOP\s+hold \(negexp \(1 \/ 5\)\);\s+job;\s+END LOOP;/);
});

test("an edit that would break the model is refused with its reason", async ({ open, screen }) => {
  await open(SHOP);
  await screen.select("part:spare");
  await screen.fill("Name", "cpu");
  await expect(screen.form.getByRole("alert")).toContainText("cpu");
  await screen.page.keyboard.press("Escape");
  await expect(screen.field("Name")).toHaveValue("spare");
  await screen.select("type");
  await screen.press("Remove rate");
  await expect(screen.page.locator(".toast")).toContainText("rate");
  expect(await screen.text()).toBe(SHOP);
});

test("the keyboard alone draws", async ({ open, screen, page: { keyboard } }) => {
  await open(SHOP);
  const keys = async (...all: string[]) => {
    for (const key of all) {
      await keyboard.press(key);
      await screen.settled();
    }
  };
  await keys("Alt+2", "a", "Enter");
  await keyboard.type("cache");
  await keys("Enter");
  await expect(screen.cell("part:cache")).toHaveAttribute("aria-current", "true");
  await expect(screen.picture).toBeFocused();
  await keys("Escape", "ArrowUp", "c", "Enter", "c", "Enter");
  await screen.expectText().toMatch(/c(ache|pu)\.request \(/);

  await keys("Control+z", "Control+z", "Control+z");
  await screen.expectText().toBe(SHOP);
  await keys("Alt+2", "Escape", "ArrowDown", "ArrowDown", "ArrowLeft", "ArrowLeft");
  await expect(screen.cell("part:cpu")).toHaveAttribute("aria-current", "true");
  await keys("ArrowRight", "Enter");
  await expect(screen.box("disk")).toBeVisible();
  await keys("Backspace", "Delete");
  await expect(screen.box("db")).toHaveCount(0);
  await expect(screen.box("cpu")).toBeVisible();
});
