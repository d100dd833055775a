import js from "@eslint/js";

export default [
  js.configs.recommended,
  {
    // A page joins these scripts into one, so each may use the names of another. The type checker follows those.
    languageOptions: { sourceType: "script" },
    rules: { "no-undef": "off", "no-unused-vars": ["error", { vars: "local" }] },
  },
];
