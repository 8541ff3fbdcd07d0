import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { unescape } from "node:querystring";
import type { SettingReader } from "./setting-reader.ts";

/** The settings that a type of catalog takes. */
export interface CatalogForm {
  /** One of these must be set. */
  needs: readonly ("URI" | "WAREHOUSE")[];
  /** For a server. `normalize` turns Spark's spellings too into a list of addresses, which must match `pattern`. */
  address?: { pattern: RegExp; example: string; normalize: (uri: string) => string[] };
  /** The catalog is one local file, which either setting may name. */
  isFile?: boolean;
  /** The server takes a login, and its warehouse is a name and not a path. */
  hasLogin?: boolean;
  /** The server has decimals that are wider than DuckDB's. */
  hasWideDecimals?: boolean;
}

/** By the name of the type. */
export type CatalogForms = Readonly<Record<string, CatalogForm>>;

export interface CatalogSettings {
  /** In lower case. */
  name: string;
  type: string;
  /** For `duckdb`, the file's absolute path. Empty where the type has no use for it. */
  uri: string;
  /** A URL, or an absolute path; for `rest`, whatever the server calls the warehouse. */
  warehouse: string;
  /** The setting that holds `uri`, for messages. */
  uriSetting: string;
  /** For `rest` only. */
  login?: RestLogin;
  /** For `postgres` and `mysql` only: the most digits after the point that such a decimal keeps. */
  decimalScale?: number;
}

export interface RestLogin {
  /** OAuth2 client credentials, `id:secret`. */
  credential?: string;
  oauthUri?: string;
  scope?: string;
  /** A bearer token, in place of credentials. */
  token?: string;
  caFile?: string;
}

/** A product has the scales of all its factors. Of 38 digits, this leaves 20 before the point for two, and 11 for three. */
const DECIMAL_SCALE = 9;
const RESERVED_BY_DUCKDB = ["memory", "system", "temp", "main"];

export function readCatalogs(read: SettingReader, stateDir: string, forms: CatalogForms): CatalogSettings[] {
  const catalogs = new Map<string, CatalogSettings>();
  const lake = join(stateDir, "lake.duckdb");
  catalogs.set("lake", {
    name: "lake",
    type: "duckdb",
    uri: lake,
    warehouse: "",
    uriSetting: "CATALOG_LAKE_URI",
  });
  const uriSetting = "PG_HIVE_METASTORE_URI";
  const metastore = read.text(uriSetting);
  if (metastore) {
    const type = /^(jdbc:)?postgres/.test(metastore) ? "hive-db" : "hive";
    catalogs.set("ice", {
      name: "ice",
      type,
      uri: readAddress(read, uriSetting, forms[type]),
      warehouse: "",
      uriSetting,
    });
  }

  const names = read
    .names()
    .flatMap((name) => /^CATALOG_(\w+)_(?:TYPE|URI|WAREHOUSE)$/.exec(name)?.[1] ?? []);
  for (const name of new Set(names)) {
    const catalog = readCatalog(read, name, forms);
    if (catalog) catalogs.set(catalog.name, catalog);
  }
  return [...catalogs.values()];
}

function readCatalog(
  read: SettingReader,
  upperName: string,
  forms: CatalogForms,
): CatalogSettings | undefined {
  const prefix = `CATALOG_${upperName}_`;
  const name = upperName.toLowerCase();
  read.group([`${prefix}TYPE`], [`${prefix}URI`, `${prefix}WAREHOUSE`]);
  const type = read.choice(`${prefix}TYPE`, Object.keys(forms));
  const form = forms[type ?? ""];
  if (!type || !form) return undefined;

  if (RESERVED_BY_DUCKDB.includes(name))
    read.problems.push(`${prefix}TYPE: DuckDB reserves the name "${name}"`);
  if (!form.needs.some((suffix) => read.text(prefix + suffix))) {
    read.problems.push(`${prefix}${form.needs[0]} must be set for a catalog of type ${type}`);
  }
  const uriSetting = `${prefix}URI`;
  const uri = readAddress(read, uriSetting, form);
  const warehouse = read.text(`${prefix}WAREHOUSE`) ?? "";
  const catalog = { name, type, uri, uriSetting };
  if (form.isFile) return { ...catalog, uri: locate(uri || warehouse, read.home), warehouse: "" };
  if (form.hasWideDecimals) {
    const decimalScale = read.integer(`${prefix}DECIMAL_SCALE`, 0, 37) ?? DECIMAL_SCALE;
    return { ...catalog, warehouse: "", decimalScale };
  }
  if (form.hasLogin) return { ...catalog, warehouse, login: readLogin(read, prefix) };
  return { ...catalog, warehouse: warehouse && locate(warehouse, read.home) };
}

/** A problem never repeats the address, which may hold a password. */
function readAddress(read: SettingReader, setting: string, catalog: CatalogForm | undefined): string {
  const given = read.uri(setting) ?? "";
  const form = catalog?.address;
  if (!given || !form) return given;
  const addresses = form.normalize(given);
  // As the server gets it: before the @, a + is no space.
  read.secrets.push(...addresses.map((each) => unescape(URL.parse(each)?.password ?? "")));
  if (!addresses.every((each) => form.pattern.test(each) && URL.canParse(each))) {
    read.problems.push(
      `${setting} must be an address such as ${form.example}, with special characters percent-encoded`,
    );
  }
  return addresses.join(",");
}

function readLogin(read: SettingReader, prefix: string): RestLogin {
  const credential = read.secret(`${prefix}CREDENTIAL`)?.trim();
  if (credential) read.secrets.push(credential.slice(credential.indexOf(":") + 1));
  const caFile = read.path(`${prefix}CA_FILE`);
  if (caFile && !existsSync(caFile))
    read.problems.push(`${prefix}CA_FILE names ${caFile}, which does not exist`);
  return {
    credential,
    // Not _URI, which would name a catalog of its own.
    oauthUri: read.uri(`${prefix}OAUTH_URL`),
    scope: read.text(`${prefix}SCOPE`),
    token: read.secret(`${prefix}TOKEN`)?.trim(),
    caFile,
  };
}

function locate(place: string, home: string): string {
  const path = place.replace(/^file:(\/\/)?/, "");
  return /^\w+:\/\//.test(path) ? path.replace(/\/+$/, "") : resolve(home, path);
}
