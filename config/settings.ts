import { existsSync } from "node:fs";
import { join, resolve, sep } from "node:path";
import { distance } from "fastest-levenshtein";
import { Info } from "luxon";
import { type CatalogForms, readCatalogs } from "./catalogs.ts";
import { COMPAT, type CompatDefaults, CSV_PRESETS, DIALECTS } from "./compat.ts";
import { readDatabase, readStore } from "./connections.ts";
import { DELIMITER_RULE, parseDelimiter } from "./delimiter.ts";
import { readDestinations } from "./destinations.ts";
import { type Environment, readEnvFile } from "./env-file.ts";
import { UsageError } from "./errors.ts";
import { PROXY_VARIABLE, readProxy } from "./proxy.ts";
import { redactor } from "./redact.ts";
import { SettingReader } from "./setting-reader.ts";

export const DEFAULT_ZONE = "UTC+7";

export const TEMPLATE_LANGUAGES = ["jinja2", "nunjucks"] as const;

export type Settings = Readonly<ReturnType<typeof readSettings>> & {
  /** Values that are ignored, such as names in `.env` files that look like mistyped settings. */
  readonly warnings: readonly string[];
  /** Hides every secret of these settings in a text. */
  readonly redact: (text: string) => string;
};

/** The real environment wins over `config/.env`, which wins over `.env`. */
export function settingsFrom(catalogForms: CatalogForms, env: Environment = process.env): Settings {
  const home = resolve(env.DAYBOOK_HOME || ".");
  if (!existsSync(home)) throw new UsageError(`DAYBOOK_HOME names ${home}, which does not exist`);
  const base = readEnvFile(join(home, ".env"), env);
  const fromFiles = { ...base, ...readEnvFile(join(home, "config/.env"), { ...base, ...env }) };

  // The machine's proxy also holds for a program that brings its own settings.
  const machine = Object.entries(process.env).filter(([name]) => PROXY_VARIABLE.test(name));
  const read = new SettingReader({ ...Object.fromEntries(machine), ...fromFiles, ...env }, home);
  const settings = readSettings(read, catalogForms);
  const redact = redactor(read.secrets);
  const problems = [...read.problems, ...problemsBetween(settings)];
  if (problems.length > 0) throw new UsageError(redact(problems.join("\n")));
  const warnings = [...read.warnings, ...nearMisses(Object.keys(fromFiles), read.known)];
  return deepFreeze({ ...settings, warnings, redact });
}

function readSettings(read: SettingReader, catalogForms: CatalogForms) {
  const stateDir = join(read.home, ".daybook");
  const store = readStore(read, stateDir);
  return {
    home: read.home,
    stateDir,
    stagingDir: read.path("STAGING_PATH") ?? join(stateDir, "staging"),
    database: readDatabase(read, stateDir),
    store,
    /** Ends in `/`, or is empty for the top of the bucket. */
    outputPrefix: read.parsed("OUTPUT_PATH", "a key prefix without . or .. in it", parsePrefix) ?? "exports/",
    mirrorRoot:
      read.path("ETL_DATA_EXPORT_PATH") ??
      (store.type === "s3" ? "/data/etl_data_export" : join(stateDir, "export")),
    mirrorMarker: read.parsed("MIRROR_MARKER", MARKER_RULE, parseMarkerName),
    mirrorFileMode: read.parsed("MIRROR_FILE_MODE", MODE_RULE, parseFileMode),
    zone:
      read.parsed("BUSINESS_TIME_ZONE", "a name such as Asia/Ho_Chi_Minh, or UTC+7", parseZone) ??
      DEFAULT_ZONE,
    retentionDays: read.integer("RETENTION_DAYS", 0, 36_500) ?? 3,
    localRetentionDays: read.integer("LOCAL_RETENTION_DAYS", 0, 36_500) ?? 0,
    csvDelimiter:
      parseDelimiter(read.exact("CSV_DELIMITER") ?? "") ??
      read.parsed("CSV_DELIMITER", DELIMITER_RULE, parseDelimiter) ??
      "|",
    csvHeader: read.boolean("CSV_HEADER"),
    templateLanguage: read.choice("TEMPLATE_LANGUAGE", TEMPLATE_LANGUAGES) ?? "jinja2",
    compat: readCompat(read),
    catalogs: readCatalogs(read, stateDir, catalogForms),
    destinations: readDestinations(read),
    engine: read.choice("ENGINE", DIALECTS) ?? "duckdb",
    sparkUri: read.uri("SPARK_URI"),
    sparkFallback: read.boolean("SPARK_FALLBACK") ?? false,
    duckdb: {
      extensionDir: read.path("DUCKDB_EXTENSION_DIR"),
      memoryLimit: read.parsed("DUCKDB_MEMORY_LIMIT", "a size such as 4GB or 512MiB", (value) =>
        /^\d+(\.\d+)? ?[KMGT]i?B$/i.test(value) ? value : undefined,
      ),
      threads: read.integer("DUCKDB_THREADS", 1, 4096),
      passedOn: readPassedOn(read),
    },
    network: {
      timeoutMs: (read.integer("NETWORK_TIMEOUT_SECONDS", 1, 3600) ?? 60) * 1000,
      retries: read.integer("NETWORK_RETRIES", 0, 20) ?? 5,
      /** An invocation sets this to its log. */
      onRetry: undefined as ((message: string) => unknown) | undefined,
      proxy: readProxy(read),
      /** Node trusts this file by itself; DuckDB has to be told. */
      extraCaFile: [read.text("NODE_EXTRA_CA_CERTS")].find((path) => path && existsSync(path)),
    },
    partSizeBytes: (read.integer("UPLOAD_PART_MB", 5, 1024) ?? 16) * 2 ** 20,
    lockWaitMs: (read.integer("LOCK_WAIT_SECONDS", 0, 86_400) ?? 1800) * 1000,
    catchUpLimit: read.integer("CATCH_UP_LIMIT", 1, 3660) ?? 31,
    restateDays: read.integer("RESTATE_DAYS", 0, 3660) ?? 7,
    overdueAfterHours: read.integer("OVERDUE_AFTER_HOURS", 0, 8760) ?? 8,
    logFormat: read.choice("LOG_FORMAT", ["text", "json"]) ?? "text",
    logLevel: read.parsed("LOG_LEVEL", "debug, info, warn or error", parseLogLevel) ?? "info",
    // The path of a chat webhook is its password.
    webhookUrl: read.secret("WEBHOOK_URL")?.trim(),
    metricsFile: read.path("METRICS_FILE"),
    openMeteo: {
      apiKey: read.secret("OPEN_METEO_API_KEY"),
      airQualityUrl: read.text("OPEN_METEO_AIR_QUALITY_URL"),
      weatherUrl: read.text("OPEN_METEO_WEATHER_URL"),
    },
  };
}

/** The variables that DUCKDB_PASS_ENV names, with their values. */
function readPassedOn(read: SettingReader): Environment {
  const names = read.parsed("DUCKDB_PASS_ENV", "names of variables, with commas between them", (value) =>
    /^[\w\s,]+$/.test(value) ? value.match(/\w+/g) : undefined,
  );
  return Object.fromEntries((names ?? []).map((name) => [name, read.exact(name)]));
}

function readCompat(read: SettingReader): CompatDefaults & { name: string } {
  const name =
    read.choice("COMPAT", ["none", "spark"]) ?? (read.text("PG_HIVE_METASTORE_URI") ? "spark" : "none");
  const defaults = COMPAT[name];
  return {
    name,
    dialect: read.choice("SQL_DIALECT", DIALECTS) ?? defaults.dialect,
    csvPreset: read.choice("CSV_PRESET", CSV_PRESETS) ?? defaults.csvPreset,
    dateFolder:
      read.choice("DATE_FOLDER", [COMPAT.none.dateFolder, COMPAT.spark.dateFolder]) ?? defaults.dateFolder,
    quarter: read.choice("QUARTER_STYLE", ["number", "label"]) ?? defaults.quarter,
    exportOperation:
      read.choice("EXPORT_OPERATION_TYPE", ["EXPORT_CSV", "INSERT"]) ?? defaults.exportOperation,
  };
}

function* problemsBetween(settings: ReturnType<typeof readSettings>): Generator<string> {
  const { engine, sparkUri, sparkFallback, webhookUrl, store, mirrorRoot } = settings;
  if (engine === "spark" && !sparkUri) yield "SPARK_URI must be set, since ENGINE is spark";
  if (sparkFallback && !sparkUri) yield "SPARK_URI must be set, since SPARK_FALLBACK is true";
  if (webhookUrl && !(/^https?:/.test(webhookUrl) && URL.canParse(webhookUrl))) {
    yield "WEBHOOK_URL must be an http:// or https:// address";
  }
  if (store.type === "folder" && (mirrorRoot + sep).startsWith(store.path + sep)) {
    yield `ETL_DATA_EXPORT_PATH lies inside the store, ${store.path}; choose another folder`;
  }
}

function parsePrefix(value: string): string | undefined {
  const segments = value.split("/").filter(Boolean);
  if (segments.some((segment) => /^\.\.?$|[\\\p{Cc}]|:$/u.test(segment))) return undefined;
  return segments.map((segment) => `${segment}/`).join("");
}

const MARKER_RULE =
  "a plain file name such as _DONE: no folder, placeholder or report's ending, and neither _SUCCESS nor _PENDING, which Daybook writes anyway";

function parseMarkerName(value: string): string | undefined {
  const isTaken = /^(\.\.?|_SUCCESS|_PENDING)$|\.(csv|gz|parquet|jsonl|xlsx)$/i.test(value);
  return isTaken || /[/\\{}\p{Cc}]/u.test(value) || Buffer.byteLength(value) > 255 ? undefined : value;
}

const MODE_RULE = "three octal digits that let the owner read, such as 644";

function parseFileMode(value: string): number | undefined {
  const digits = /^(?:0o?)?([4-7][0-7]{2})$/.exec(value)?.[1];
  return digits ? parseInt(digits, 8) : undefined;
}

export function parseZone(value: string): string | undefined {
  const offset = /^(?:UTC|GMT)?\s*([+-])\s*(\d\d?)(?::?([0-5]\d))?$/i.exec(value);
  if (!offset)
    return Info.normalizeZone(value).isValid && !/^(local|system|default)$/i.test(value) ? value : undefined;
  const [, sign, hours, minutes = "00"] = offset;
  return Number(hours) > 14
    ? undefined
    : `UTC${sign}${Number(hours)}${minutes === "00" ? "" : `:${minutes}`}`;
}

/** Python's spellings are accepted, since an old deployment's `.env` has them. */
function parseLogLevel(value: string): string | undefined {
  return /^(debug|info|warn|error)(ing)?$/.exec(value.toLowerCase().replace("critical", "error"))?.[1];
}

function nearMisses(names: string[], known: Set<string>): string[] {
  return names
    .filter((name) => !known.has(name))
    .flatMap((name) => {
      const meant = [...known].find((setting) => distance(name.toUpperCase(), setting) <= 2);
      return meant ? [`${name} is not a setting and is ignored; did you mean ${meant}?`] : [];
    });
}

function deepFreeze<T extends object>(value: T): T {
  for (const child of Object.values(value))
    if (child && typeof child === "object") deepFreeze(child as object);
  return Object.freeze(value);
}
