import { describe, expect, it, onTestFinished, vi } from "vitest";
import { childEnvironment } from "../../config/child-environment.ts";
import { proxyFor } from "../../config/proxy.ts";
import { loadSettings } from "../../jobs/project/open-project.ts";
import { temporaryFolder } from "../support/project.ts";

const NO_PROXIES = Object.fromEntries(
  ["http", "https", "all", "no"]
    .flatMap((kind) => [`${kind}_proxy`, `${kind}_proxy`.toUpperCase()])
    .map((name) => [name, ""]),
);
const settingsWith = (env) => loadSettings({ DAYBOOK_HOME: temporaryFolder(), ...NO_PROXIES, ...env });

describe("the proxy variables", () => {
  it.each([
    ["*", "http://minio:9000", false],
    ["other, MINIO", "http://minio:9000", false],
    [".example.com", "https://s3.example.com", false],
    ["*.example.com", "https://s3.example.com", false],
    ["example.com", "https://s3.notexample.com", true],
    ["minio:9000", "http://minio:9000", false],
    ["minio:9001", "http://minio:9000", true],
    ["10.0.0.0/8", "http://10.1.2.3:9000", false],
    ["10.0.0.0/8,10.0.0.0/99", "http://11.1.2.3:9000", true],
    ["[::1]", "http://[::1]:9000", false],
  ])("with NO_PROXY=%s, %s is proxied: %s", (NO_PROXY, url, isProxied) => {
    const { proxy } = settingsWith({ HTTP_PROXY: "proxy:3128", NO_PROXY }).network;
    expect(proxyFor(new URL(url), proxy)).toBe(isProxied ? "http://proxy:3128" : undefined);
  });

  it("are ignored with a warning if they hold no address", () => {
    const { warnings, network } = settingsWith({ HTTP_PROXY: "http://me:se/cret@proxy" });
    expect([warnings, network.proxy.http]).toEqual([
      [expect.stringMatching(/^HTTP_PROXY is ignored/)],
      undefined,
    ]);
  });
});

it("gives the DuckDB process what its extensions read and DUCKDB_PASS_ENV names, and none of Daybook's secrets", () => {
  const kept = ["AWS_PROFILE", "AWS_SESSION_TOKEN", "PGPASSWORD", "VAULT_ADDR"];
  const withheld = [
    "PG_PASSWORD",
    "MINIO_SECRET_KEY",
    "CATALOG_ICE_TOKEN",
    "WEBHOOK_URL",
    "HTTP_PROXY",
    "UNRELATED",
  ];
  onTestFinished(() => void vi.unstubAllEnvs());
  for (const name of [...kept, ...withheld]) vi.stubEnv(name, "value");
  const { passedOn } = settingsWith({ DUCKDB_PASS_ENV: "VAULT_ADDR, UNSET", VAULT_ADDR: "value" }).duckdb;
  const environment = childEnvironment(passedOn);
  expect([...kept, ...withheld].filter((name) => environment[name])).toEqual(kept);
});
