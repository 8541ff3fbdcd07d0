// What a test file imports: the running stack, and the functions that act on it.
import { randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import { catalogSettings, type CatalogType, storeSettings } from "./settings.ts";
import { runOnSpark } from "./spark-sql.ts";
import type { Stack } from "./start-stack.ts";

export { SPARK_CATALOGS } from "./settings.ts";

if (!process.env.DAYBOOK_STACK)
  throw new Error("These tests need the stack: run them with npm run test:stack.");
export const stack: Stack = JSON.parse(readFileSync(process.env.DAYBOOK_STACK, "utf8"));

export const storeEnv = storeSettings(stack);
export const sparkEnv = { SPARK_URI: stack.sparkUri };
export const catalogEnv = (type: CatalogType, name?: string) => catalogSettings(stack, type, name);
export const sparkSql = (...statements: string[]) => runOnSpark(stack.sparkUri, ...statements);

/** A name for a namespace, table or prefix. A stack may outlive a test run, so fixed names would collide. */
export const uniqueName = (stem: string) => `${stem}_${randomBytes(4).toString("hex")}`;
