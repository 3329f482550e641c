// test_editor_page.py names the browser, and a folder for what the tests leave.
import { defineConfig } from "@playwright/test";

export default defineConfig({
  outputDir: process.env.HITWARP_TEST_OUTPUT,
  reporter: "list",
  workers: 1,
  // These only end what hangs. A run may have to compile its model on a busy machine.
  timeout: 240_000,
  expect: { timeout: 30_000 },
  use: {
    actionTimeout: 30_000,
    screenshot: "only-on-failure",
    launchOptions: {
      executablePath: process.env.HITWARP_CHROMIUM,
      args: ["--disable-gpu", "--disable-quic",
             "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
    },
  },
});
