import js from "@eslint/js";
import typescript from "typescript-eslint";

export default [
  js.configs.recommended,
  // The type checker knows the globals, among which are the viewer's.
  { rules: { "no-undef": "off" } },
  {
    // A page joins these scripts into one, so each may use the names of another.
    files: ["src/render/html/*.js"],
    languageOptions: { sourceType: "script" },
    rules: { "no-unused-vars": ["error", { vars: "local" }] },
  },
  ...typescript.configs.recommendedTypeChecked.map((config) => ({ ...config, files: ["web/src/**/*.ts"] })),
  { files: ["web/src/**/*.ts"], languageOptions: { parserOptions: { project: "tsconfig.json", tsconfigRootDir: import.meta.dirname } } },
];
