import { readdirSync, readFileSync } from "node:fs";
import { defineConfig } from "vite";

function noticeOf(folder) {
  const { name, version } = JSON.parse(readFileSync(`${folder}/package.json`, "utf8"));
  const file = readdirSync(folder).find(one => /^licen[cs]e/i.test(one));
  if (!file) throw new Error(`${name} has no licence that could go with the page`);
  return `${name} ${version}\n\n${readFileSync(`${folder}/${file}`, "utf8").trim()}\n`;
}

/** Adds the licence of every package that has code in the bundle. */
const licences = {
  name: "licences",
  generateBundle(_options, bundle) {
    const folders = Object.values(bundle).flatMap(file => file.moduleIds ?? [])
      .flatMap(id => /\/.*node_modules\/(@[^/]+\/)?[^/]+/.exec(id)?.[0] ?? []);
    const source = [...new Set(folders)].sort().map(noticeOf).join(`\n${"-".repeat(80)}\n`);
    this.emitFile({ type: "asset", fileName: "licences.txt", source });
  },
};

export default defineConfig({
  base: "./",
  logLevel: "warn",
  plugins: [licences],
  build: {
    target: "es2022",
    assetsDir: "",
    emptyOutDir: true,
    modulePreload: false,
    reportCompressedSize: false,
    chunkSizeWarningLimit: 1500,
    // React Flow marks its modules for frameworks that render on a server.
    rollupOptions: { onwarn: (one, warn) => one.code === "MODULE_LEVEL_DIRECTIVE" || warn(one) },
  },
});
