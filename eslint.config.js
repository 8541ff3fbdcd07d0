import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import globals from "globals";
import tseslint from "typescript-eslint";
import { importOrder } from "./.ci/import-order.js";

/** The design, top to bottom. Each of these imports only from itself and from the rows below its own. */
const LAYERS = [
  ["jobs/main.ts", "jobs/index.ts"],
  ["jobs/cli/"],
  ["jobs/web/", "jobs/project/"],
  ["jobs/run/"],
  ["jobs/export/", "jobs/load/", "jobs/ingest/"],
  ["jobs/table-writer/"],
  ["jobs/job-kind/"],
  ["jobs/engine/"],
  ["jobs/sources/"],
  ["jobs/job-db/"],
  ["jobs/object-store/"],
  ["jobs/spark-sql/", "jobs/template/"],
  ["jobs/sql/"],
  ["jobs/calendar/"],
  ["jobs/support/"],
  ["config/"],
];

export default defineConfig(
  { ignores: ["dist", ".daybook"] },
  js.configs.recommended,
  tseslint.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ["config/**/*.ts", "jobs/**/*.ts"],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    plugins: { daybook: { rules: { "import-order": importOrder(LAYERS) } } },
    rules: { "daybook/import-order": "error" },
  },
  {
    files: ["jobs/**/*.ts"],
    rules: {
      "no-console": "error",
      "no-restricted-properties": [
        "error",
        { object: "process", property: "env", message: "Only config/ reads the environment." },
      ],
    },
  },
);
