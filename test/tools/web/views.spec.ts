// The picture and the text as one model, and the language server in the text.
import { expect, SHOP, test } from "./fixtures";

test("one undo serves both views", async ({ open, screen, page }) => {
  await open(SHOP);
  await screen.select("part:spare");
  await screen.press("Delete spare");
  await screen.append("% typed");
  await screen.select("part:cpu");
  await screen.fill("Name", "core");
  const edited = await screen.text();

  await screen.sheet.press("Control+z");
  await expect(screen.box("cpu")).toBeVisible();
  await screen.picture.press("Control+z");
  await screen.expectText().not.toContain("% typed");
  await screen.press("Undo");
  await screen.expectText().toBe(SHOP);
  await expect(screen.box("spare")).toBeVisible();
  await expect(screen.button("Undo")).toBeDisabled();

  for (let i = 0; i < 3; ++i) await page.keyboard.press("Control+Shift+z");
  await screen.expectText().toBe(edited);
  await expect(screen.box("core")).toBeVisible();
});

test("a selection in one view shows in the other", async ({ open, screen }) => {
  await open(SHOP);
  await screen.select("part:spare");
  const shaded = async () => (await screen.sheet.locator(".shaded").allTextContents()).join("");
  await expect.poll(shaded).toMatch(/^spare : server \(LET schedule := fcfs\);?$/);

  await screen.clickBehind("CREATE 1 PROCESS job EVERY negexp (ra");
  await expect(screen.cell("arrival:0")).toHaveAttribute("aria-current", "true");
  await screen.clickBehind("COMPONENT disk : server (LET schedule := fc");
  await expect(screen.cell("part:disk")).toHaveAttribute("aria-current", "true");
  await expect(screen.field("Name")).toHaveValue("disk");
  await screen.button("shop").click();
  await expect(screen.box("db")).toBeVisible();
});

test("the picture follows the text, and stays while that is broken", async ({ open, screen }) => {
  await open(SHOP);
  await screen.clickBehind("db    : store;");
  await screen.page.keyboard.insertText(" extra :");
  await expect(screen.problems).toContainText(/line 2[34]/);
  await expect(screen.page.getByText("the picture waits")).toBeVisible();
  await expect(screen.picture.locator("[data-part]")).toHaveCount(3);
  await expect(screen.picture.locator("[data-arrow='link:job:compute']")).toHaveCount(1);
  await expect(screen.button("Server")).toBeDisabled();

  await screen.page.keyboard.insertText(" ARRAY [1..100000] OF store;");
  await expect(screen.box("extra")).toContainText("100,000 ×");
  await expect(screen.picture.locator("[data-part]")).toHaveCount(4);
  await expect(screen.problems).toHaveCount(0);
});

test("a tangled model is drawn all the same", async ({ open, screen }) => {
  await open(`TYPE peer COMPONENT;
  PROVIDE SERVICE ask; END PROVIDE;
  TYPE ask SERVICE; BEGIN constructor.ask; b.ask; nobody.ask; END TYPE;
  COMPONENT inner : peer;
  ENCLOSE constructor, b : peer;
END TYPE;
TYPE ring MODEL;
  TYPE job SERVICE; USE SERVICE loose; END USE; BEGIN b.ask; b.none; END TYPE;
  COMPONENT constructor, b, b : peer; lost : unknown;
END TYPE;`);
  await expect(screen.problems).toBeVisible();
  await expect(screen.picture.locator("[data-part]")).toHaveCount(3);
  await expect(screen.cell("link:job:loose")).toHaveClass(/unbound/);
  await screen.cell("part:constructor").dblclick();
  await screen.select("part:inner");
  await screen.sheet.press("Control+a");
  await screen.sheet.press("Delete");
  await screen.press("Add a model");
  await screen.expectText().toContain("MODEL;");
});

test("the picture pans and zooms", async ({ open, screen, page }) => {
  await open(SHOP);
  const place = () => screen.box("cpu").boundingBox();
  const fitted = await place();
  await screen.press("Zoom in");
  await expect.poll(async () => (await place())?.width).toBeGreaterThan(fitted?.width ?? Infinity);
  await screen.press("Fit the picture");
  await expect.poll(place).toEqual(fitted);
  await screen.picture.hover({ position: { x: 10, y: 10 } });
  await page.mouse.down();
  await screen.picture.hover({ position: { x: 10, y: 60 } });
  await page.mouse.up();
  await expect.poll(async () => (await place())?.y).toBeCloseTo((fitted?.y ?? 0) + 50, 0);
});

test("the text has the language server", async ({ open, screen, page }) => {
  await open(SHOP);
  await screen.clickBehind("db.query;");
  await page.keyboard.type(" db.");
  await page.getByRole("listbox").getByRole("option", { name: /query/ }).click();
  await page.keyboard.type(";");
  await screen.expectText().toContain("db.query; db.query;");

  await screen.clickBehind("negexp (rate");
  await page.keyboard.press("Shift+F12");
  await expect(page.getByRole("list", { name: "Uses" }).getByRole("listitem")).toHaveCount(2);
  await page.keyboard.press("Escape");
  await page.keyboard.press("F12");
  await expect(page.locator(".cm-lineNumbers .cm-activeLineGutter")).toHaveText("2");
  await page.keyboard.press("F2");
  await page.getByLabel("New name").fill("load");
  await page.keyboard.press("Enter");
  await screen.expectText().toContain("EVERY negexp (load)");

  await screen.sheet.locator(".cm-line", { hasText: "disk.request" })
    .hover({ position: { x: 90, y: 8 } });
  await expect(page.locator(".cm-tooltip-hover")).toContainText("amount");
  await screen.choose("Outline", "store");
  await expect(screen.box("disk")).toBeVisible();
  await screen.clickBehind("END TYPE query;");
  await page.keyboard.insertText("\n         VARIABLE n : INTEGER;");
  await screen.press("Format");
  await screen.expectText().toContain("\n  VARIABLE n : INTEGER;");
});

test("an edit reaches into a copied file", async ({ open, screen, server }) => {
  const [store = ""] = /^TYPE store[^]*END TYPE store;\n/m.exec(SHOP) ?? [];
  server.write("store.hit", store);
  await open(SHOP.replace(store, '%COPY "store.hit"\n'));
  await screen.cell("part:db").dblclick();
  await screen.select("service:query");
  await screen.fill("Name", "lookup");
  await screen.save();
  expect(server.read("store.hit")).toBe(store.replaceAll("query", "lookup"));
  expect(server.read("model.hit")).toContain("db.lookup;");
  await screen.press("Undo");
  await screen.save();
  expect(server.read("store.hit")).toBe(store);
  expect(server.read("model.hit")).toContain("db.query;");
});

test("markup in a model stays text", async ({ open, screen, server, page }) => {
  const markup = "<img src=x onerror=alert(1)><b>bold</b>";
  server.write("<i>name.hit", SHOP);
  await open(SHOP.replace("TYPE store", `% ${markup}\nTYPE store`)
    .replace("per second", `\n note : TEXT DEFAULT "${markup}";`)
    .replace("CREATE 1", `CREATE 1 {${markup}} * 1`));
  const expectPlain = async (where: string) => {
    await expect(page.locator(where)).toContainText(markup);
    await expect(page.locator("img[src=x], b:text-is('bold')")).toHaveCount(0);
  };
  await expect(screen.field("note")).toHaveValue(`"${markup}"`);
  await screen.button("More").click();
  await expectPlain("[role=menu]");
  await screen.sheet.locator(".cm-line", { hasText: "TYPE store COMPONENT" })
    .hover({ position: { x: 55, y: 8 } });
  await expectPlain(".cm-tooltip-hover");
  await screen.append(`%COPY "${markup}"`);
  await expectPlain("[aria-label=Problems]");
  await screen.button("Run").click();
  await expectPlain(".output");
  await expect(page.getByRole("group", { name: "Files" }).getByRole("button")).toHaveCount(1);
  await page.getByRole("link", { name: "Hitwarp" }).click();
  await expect(page.getByRole("link", { name: "<i>name.hit" })).toBeVisible();
});
