// Usage: keystrokes.mjs ADDRESS PART LINE:COLUMN COUNT
// Types a letter behind the name of a part and takes it away again, in turns. Prints the
// milliseconds from each key to the end of the frame that has the renamed box and the problems.
import { createRequire } from "node:module";

// Unlike an import, this looks into NODE_PATH.
const { chromium } = createRequire(import.meta.url)("@playwright/test");
const [address, part, place, count] = process.argv.slice(2);
const PAUSE = 200;

function timeNextKey(name) {
  const workbench = document.querySelector(".workbench");
  let start = 0;
  addEventListener("keydown", event => { start = event.timeStamp; }, { once: true, capture: true });
  window.elapsed = new Promise(resolve => {
    const afterFrame = () => setTimeout(() => resolve({
      time: performance.now() - start,
      isDrawn: document.querySelector(`[data-part="${name}"]`) !== null,
      hasErrors: document.querySelector("[aria-label=Problems] .error") !== null,
    }));
    const observer = new MutationObserver(() => {
      observer.disconnect();
      requestAnimationFrame(afterFrame);
    });
    observer.observe(workbench, { attributeFilter: ["data-edition"] });
  });
}

const browser = await chromium.launch(
  { executablePath: process.env.HITWARP_CHROMIUM, args: ["--disable-gpu", "--disable-quic"] });
const page = await browser.newPage({ viewport: { width: 1366, height: 768 } });
await page.goto(address);
await page.locator(".workbench[aria-busy=false] .cm-content").press("Control+Alt+g");
await page.locator(".cm-panel input").fill(place);
await page.keyboard.press("Enter");

const times = [];
for (let i = 0; i < Number(count); ++i) {
  const adds = i % 2 === 0;
  await page.waitForTimeout(PAUSE);
  await page.evaluate(timeNextKey, adds ? `${part}x` : part);
  await page.keyboard.press(adds ? "x" : "Backspace");
  const { time, isDrawn, hasErrors } = await page.evaluate(() => window.elapsed);
  if (!isDrawn || hasErrors !== adds) throw new Error("the page has not followed the key");
  times.push(time);
}
await browser.close();
console.log(JSON.stringify(times));
