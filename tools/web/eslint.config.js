// Paths start from the project's root, as build.py mirrors it.
import { fileURLToPath, URL } from "node:url";
import js from "@eslint/js";
import hooks from "eslint-plugin-react-hooks";
import globals from "globals";
import typescript from "typescript-eslint";

const HERE = fileURLToPath(new URL(".", import.meta.url));
const MARKUP = /^(innerHTML|outerHTML|insertAdjacentHTML|dangerouslySetInnerHTML)$/;

export default typescript.config(
  js.configs.recommended,
  {
    rules: {
      eqeqeq: "error",
      "max-len": ["error", 100],
      "max-lines": ["error", 450],
      "no-restricted-syntax": ["error", {
        selector: `:matches(Identifier, JSXIdentifier)[name=${MARKUP}]`,
        message: "A model's text must stay text.",
      }],
    },
  },
  {
    files: ["oopdes/report/page/**/*.js"],
    languageOptions: { globals: { ...globals.browser, Chart: "readonly" } },
  },
  { files: ["bench/*.mjs"], languageOptions: { globals: { ...globals.browser, ...globals.node } } },
  {
    files: ["**/*.ts", "**/*.tsx"],
    extends: [typescript.configs.strictTypeChecked],
    languageOptions: { parserOptions: { project: "tsconfig.json", tsconfigRootDir: HERE } },
    rules: {
      "@typescript-eslint/restrict-template-expressions": ["error", { allowNumber: true }],
      "@typescript-eslint/no-confusing-void-expression": ["error", { ignoreArrowShorthand: true }],
    },
  },
  { files: ["tools/web/src/**"], extends: [hooks.configs["recommended-latest"]] },
);
