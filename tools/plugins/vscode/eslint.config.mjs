import js from "@eslint/js";
import typescript from "typescript-eslint";

export default typescript.config({
  files: ["extension.js"],
  extends: [js.configs.recommended, typescript.configs.strictTypeChecked],
  languageOptions: { sourceType: "commonjs", parserOptions: { project: true } },
  rules: {
    "max-len": ["error", 100],
    // VS Code loads an extension as CommonJS.
    "@typescript-eslint/no-require-imports": "off",
  },
});
