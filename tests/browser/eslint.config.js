// For all of the project's JavaScript. Paths are relative to the top of the tree, where it is run.
import js from "@eslint/js";
import globals from "globals";

const MARKUP = ["innerHTML", "outerHTML", "insertAdjacentHTML", "setHTMLUnsafe", "srcdoc"];

export default [
  js.configs.recommended,
  {
    rules: {
      eqeqeq: "error",
      "max-len": ["error", { code: 100 }],
      "max-lines": ["error", 400],
      "no-eval": "error",
      "no-restricted-properties": [
        "error",
        ...MARKUP.map((property) => ({ property, message: "Show text as text." })),
      ],
      "no-trailing-spaces": "error",
      "no-var": "error",
      "prefer-const": "error",
      semi: "error",
    },
  },
  {
    files: ["clients/web/**", "tests/browser/**"],
    languageOptions: { globals: globals.browser },
    rules: { "no-shadow": "error" },
  },
  { ignores: ["clients/web/**"], languageOptions: { globals: globals.node } },
];
