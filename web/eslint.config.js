// npm run lint starts in the repository's root, so that this also covers the report's view.

import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import typescript from "typescript-eslint";

export default defineConfig(js.configs.recommended, typescript.configs.strictTypeChecked, {
  languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
  rules: {
    "no-undef": "off", // the type checker's job
    "max-len": ["error", { code: 120 }],
    "no-restricted-properties": [
      "error",
      ...["innerHTML", "outerHTML", "insertAdjacentHTML"].map(property => ({ property, message: "Text stays text." })),
    ],
    // Indexing is not typed as possibly undefined, so these would flag the checks that it needs.
    "@typescript-eslint/no-unnecessary-condition": "off",
    "@typescript-eslint/no-dynamic-delete": "off",
    "@typescript-eslint/no-confusing-void-expression": "off",
    "@typescript-eslint/restrict-template-expressions": ["error", { allowNumber: true }],
    "@typescript-eslint/no-floating-promises": [
      "error",
      { allowForKnownSafeCalls: [{ from: "package", package: "node:test", name: "test" }] },
    ],
  },
});
