import { describe } from "vitest";
import { bucketStore, storeWith } from "../support/stores.ts";
import { storeSuite } from "./store-suite.ts";

describe("a folder", () => storeSuite(() => storeWith()));
describe("a bucket", () => storeSuite(() => bucketStore()));
