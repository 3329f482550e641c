// The editor as a user sees it.
import { expect, type Locator, type Page } from "@playwright/test";

export class Screen {
  readonly form: Locator;
  readonly picture: Locator;
  readonly sheet: Locator;
  readonly problems: Locator;
  readonly results: Locator;
  readonly settings: Locator;

  constructor(readonly page: Page) {
    this.form = page.locator(".inspector");
    this.picture = page.locator(".canvas");
    this.sheet = page.locator(".sheet:not([hidden]) .cm-content");
    this.problems = page.getByRole("list", { name: "Problems" });
    this.results = page.locator(".results");
    this.settings = page.locator(".settings");
  }

  /** Such as "part:cpu", "service:job" or "link:job:cpu.request". */
  cell(id: string): Locator {
    return this.picture.locator(`[id="${id}"]`);
  }

  box(part: string): Locator {
    return this.picture.locator(`[data-part="${part}"]`);
  }

  button(name: string): Locator {
    return this.page.getByRole("button", { name, exact: true });
  }

  field(label: string, within = this.form): Locator {
    return within.getByLabel(label, { exact: true }).and(within.locator("input, select"));
  }

  /** Waits until picture and problems are those of the text, and no edit is under way. */
  async settled(): Promise<void> {
    await this.page.waitForFunction(() => document.querySelector(".workbench[aria-busy=false]"));
  }

  /** Only a short text is drawn in full. */
  async text(): Promise<string> {
    return (await this.sheet.locator(".cm-line").allTextContents()).join("\n");
  }

  expectText() {
    return expect.poll(() => this.text(), { intervals: [20] });
  }

  async select(id: string): Promise<void> {
    await this.settled();
    await this.cell(id).click();
    await expect(this.cell(id)).toHaveAttribute("aria-current", "true");
  }

  async fill(label: string, text: string, within = this.form): Promise<void> {
    await this.field(label, within).fill(text);
    await this.page.keyboard.press("Enter");
    await this.settled();
  }

  async pick(label: string, option: string, within = this.form): Promise<void> {
    await this.field(label, within).selectOption(option);
    await this.settled();
  }

  async press(name: string): Promise<void> {
    await this.button(name).click();
    await this.settled();
  }

  async choose(menu: string, item: string): Promise<void> {
    await this.button(menu).click();
    await this.page.getByRole("menuitem", { name: item, exact: true }).click();
    await this.settled();
  }

  /** Answers the dialog that is open. */
  async name(text: string): Promise<void> {
    await this.page.locator("dialog input").fill(text);
    await this.page.keyboard.press("Enter");
    await expect(this.page.locator("dialog")).toHaveCount(0);
    await this.settled();
  }

  async drag(from: string, part: string): Promise<void> {
    await this.settled();
    await this.cell(from).hover();
    await this.page.mouse.down();
    const target = await this.cell(`part:${part}`).boundingBox();
    if (!target) throw new Error(`${part} is not in sight`);
    await this.page.mouse.move(target.x + 20, target.y + target.height / 2, { steps: 3 });
    await this.page.mouse.up();
    await this.settled();
  }

  /** Puts the cursor into the first line with `context`, behind that. */
  async clickBehind(context: string): Promise<void> {
    const line = this.sheet.locator(".cm-line", { hasText: context }).first();
    const text = await line.textContent() ?? "";
    await line.click({ position: { x: 1, y: 8 } });
    await this.page.keyboard.press("End");
    for (let i = text.indexOf(context) + context.length; i < text.length; ++i) {
      await this.page.keyboard.press("ArrowLeft");
    }
  }

  async append(text: string): Promise<void> {
    await this.sheet.focus();
    await this.page.keyboard.press("Control+End");
    await this.page.keyboard.insertText(text);
  }

  async save(): Promise<void> {
    await this.page.keyboard.press("Control+s");
    await expect(this.page.locator(".saving")).toHaveText("saved");
  }

  /** Waits for the results of the page's `number`th run. */
  async run(number: number): Promise<void> {
    await this.button("Run").click();
    await this.expectRun("Done");
    await expect(this.results).toHaveAttribute("data-run", String(number));
  }

  async expectRun(outcome: string): Promise<void> {
    const status = this.page.locator(".progress [role=status]");
    await expect(status).not.toHaveText("Running", { timeout: 200_000 });
    expect(await status.textContent(), await this.page.locator(".output").innerText())
      .toBe(outcome);
  }
}
