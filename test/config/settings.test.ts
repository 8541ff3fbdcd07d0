import { describe, expect, it } from "vitest";
import { loadSettings } from "../../jobs/project/open-project.ts";
import { emptyHome } from "../support/project.ts";

const MINIO = {
  MINIO_ENDPOINT: "minio:9000",
  MINIO_ACCESS_KEY: "a",
  MINIO_SECRET_KEY: "secret",
  MINIO_BUCKET: "reports",
};

function load(env = {}, files = {}) {
  const { home, write } = emptyHome();
  for (const [path, content] of Object.entries(files)) write(path, content);
  return loadSettings({ DAYBOOK_HOME: home, ...env });
}

describe("settings", () => {
  it("are embedded and frozen by default", () => {
    const settings = load();
    expect(settings).toMatchObject({
      database: { type: "folder" },
      store: { type: "folder" },
      zone: "UTC+7",
      retentionDays: 3,
    });
    expect(settings.mirrorRoot).toBe(`${settings.home}/.daybook/export`);
    expect(Object.isFrozen(settings.duckdb)).toBe(true);
  });

  it("come from the environment, then config/.env, then .env", () => {
    const files = {
      ".env": "RETENTION_DAYS=1\nOUTPUT_PATH=a\nCSV_DELIMITER=;",
      "config/.env": "RETENTION_DAYS=2\nOUTPUT_PATH=b",
    };
    expect(load({ RETENTION_DAYS: "9" }, files)).toMatchObject({
      retentionDays: 9,
      outputPrefix: "b/",
      csvDelimiter: ";",
    });
  });

  it.each([
    [{ MINIO_BUCKET: "reports" }, /MINIO_ENDPOINT, MINIO_ACCESS_KEY, MINIO_SECRET_KEY must be set too/],
    [{ PG_PASSWORD: "word" }, /PG_HOST, PG_DATABASE, PG_USER must be set too/],
    [{ CATALOG_ICE_URI: "x" }, /CATALOG_ICE_TYPE must be set too/],
    [{ CATALOG_ICE_TYPE: "parqet" }, /did you mean "parquet"/],
    [{ RETENTION_DAYS: "-1", CSV_HEADER: "maybe" }, /RETENTION_DAYS.*\nCSV_HEADER/],
    [{ BUSINESS_TIME_ZONE: "Asia/Hanoi" }, /BUSINESS_TIME_ZONE/],
    [{ BUSINESS_TIME_ZONE: "local" }, /BUSINESS_TIME_ZONE/],
    [{ OUTPUT_PATH: "a/../b" }, /OUTPUT_PATH/],
    [{ CSV_DELIMITER: '"' }, /CSV_DELIMITER/],
    [{ ENGINE: "spark" }, /SPARK_URI must be set/],
    [{ ...MINIO, MINIO_ENDPOINT: "http://minio", MINIO_SSL: "true" }, /MINIO_SSL is true/],
    [{ ETL_DATA_EXPORT_PATH: ".daybook/bucket/exports" }, /inside the store/],
  ])("refuse %j", (env, message) => {
    expect(() => load(env)).toThrow(message);
  });

  it.each([
    [{ MINIO_ENDPOINT: "minio:9000" }, { host: "minio", port: 9000, ssl: false }],
    [{ MINIO_ENDPOINT: "https://minio.example.com/" }, { host: "minio.example.com", port: 443, ssl: true }],
    [
      { MINIO_ENDPOINT: "minio:9000", MINIO_SSL: "True" },
      { port: 9000, ssl: true },
    ],
  ])("read the endpoint %j", (env, store) => {
    expect(load({ ...MINIO, ...env })).toMatchObject({ store, mirrorRoot: "/data/etl_data_export" });
  });

  it("tidy stray slashes, offsets and a tab", () => {
    const env = { OUTPUT_PATH: "//a//b/", BUSINESS_TIME_ZONE: "+05:30", CSV_DELIMITER: "\\t" };
    expect(load(env)).toMatchObject({ outputPrefix: "a/b/", zone: "UTC+5:30", csvDelimiter: "\t" });
  });

  it("take Spark's defaults from an old deployment's metastore, each open to override", () => {
    const old = { PG_HIVE_METASTORE_URI: "thrift://metastore:9083", SPARK_JDBC_URL: "ignored" };
    expect(load(old).compat).toMatchObject({ name: "spark", dialect: "spark", dateFolder: "yyyyMMdd" });
    expect(load({ ...old, DATE_FOLDER: "yyyy-mm-dd" }).compat).toMatchObject({
      dialect: "spark",
      dateFolder: "yyyy-MM-dd",
    });
  });

  it("warn of a mistyped name in a file", () => {
    expect(load({}, { ".env": "retention_day=30\nAIRFLOW_HOME=x" }).warnings).toEqual([
      "retention_day is not a setting and is ignored; did you mean RETENTION_DAYS?",
    ]);
  });

  it("hide every secret, also one inside an address", () => {
    const { redact } = load({ ...MINIO, SPARK_URI: "hive2://me:p%40ssw0rd@spark:10000" });
    expect(redact("secret p@ssw0rd https://u:other@host")).toBe("*** *** https://u:***@host");
  });
});

describe("a .env file", () => {
  const CLEAN = "# Cài đặt\nOUTPUT_PATH=báo cáo\nRETENTION_DAYS=7\n";

  it.each([
    ["a byte-order mark and CRLF", `\uFEFF${CLEAN.replaceAll("\n", "\r\n")}`],
    ["UTF-16", Buffer.from(`\uFEFF${CLEAN}`, "utf16le")],
    ["big-endian UTF-16 without a mark", Buffer.from(CLEAN, "utf16le").swap16()],
    ["non-breaking spaces", CLEAN.replaceAll("=", "\u00A0=\u00A0")],
    ["export, quotes and comments", 'export OUTPUT_PATH="báo cáo" # where\nRETENTION_DAYS=7 # days'],
  ])("reads the same with %s", (_, content) => {
    expect(load({}, { ".env": content })).toMatchObject({ outputPrefix: "báo cáo/", retentionDays: 7 });
  });

  it.each([
    ["ab#cd$e", "ab#cd$e"],
    ["'a ${B} \\n'", "a ${B} \\n"],
    ['"say \\"${PG_USER}\\""', 'say "me"'],
  ])("reads the password %s", (written, password) => {
    const file = `PG_HOST=h\nPG_DATABASE=d\nPG_USER=me\nPG_PASSWORD=${written}`;
    expect(load({}, { ".env": file }).database.password).toBe(password);
  });

  it.each([
    ["A=1\nPG_PASSWORD: hunter2", /\.env:2: expected NAME=value, or a comment that starts with #$/],
    ['A="open\nB=2', /\.env:1: the quoted value of A does not end/],
    ["A=“x”", /curly quotes/],
    [Buffer.from("A=1\nB=caf\xE9", "latin1"), /\.env:2: not valid UTF-8.*save it as UTF-8/],
  ])("names the line of %j", (content, message) => {
    expect(() => load({}, { ".env": content })).toThrow(message);
  });
});
