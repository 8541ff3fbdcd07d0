import type { CatalogForm, CatalogSettings } from "../../config/catalogs.ts";
import type { Dialect } from "../../config/compat.ts";
import type { Settings } from "../../config/settings.ts";
import type { Catalog } from "./catalog.ts";

/** What is known of a type of catalog before its code is loaded. */
interface CatalogType extends CatalogForm {
  tables: "iceberg" | "parquet" | "duckdb" | "database";
  /** The DuckDB extensions without which none of its tables can be read, in the order in which they load. */
  extensions: readonly string[];
  /** Why an engine cannot write its tables; `undefined` if it can. */
  whyReadOnly: Record<Dialect, string | undefined>;
  /** Whether its list leaves out the tables on which the user has no grant. */
  hidesTables?: boolean;
  /** Another name for the catalog in the text of its views. */
  sparkName?: string;
  /** Called only by a run that reads such a catalog. */
  load(): Promise<{ default: (catalog: CatalogSettings, settings: Settings) => Catalog }>;
}

const POSTGRES = {
  pattern: /^postgres(ql)?:\/\//,
  example: "postgresql://user:password@host:5432/database",
  normalize: (uri: string) => [uri.replace(/^jdbc:/, "")],
};
const NO_COMMITS = "is a folder of Parquet files, which has no commits; name another in options.catalog";

export const ICEBERG_EXTENSIONS = ["httpfs", "avro", "iceberg"] as const;

const iceberg = (type: string) =>
  ({
    tables: "iceberg",
    extensions: ICEBERG_EXTENSIONS,
    whyReadOnly: {
      duckdb: `is of type ${type}, and DuckDB writes Iceberg only by REST; set options.engine to "spark"`,
      spark: undefined,
    },
  }) as const;

function database(type: string, schemes: string, example: string) {
  const why = `is of type ${type}, which is read-only; name another in options.catalog`;
  // A password with a bare / ? or # in it would pass for a host and a path, which messages show.
  const pattern = new RegExp(String.raw`^(${schemes})://([^/?#]*@)?[^/?#@]+(/[^?#@]*)?(\?[\w-]+=[^#]*)?$`);
  return {
    needs: ["URI"],
    address: { ...POSTGRES, pattern, example },
    hasWideDecimals: true,
    tables: "database",
    extensions: [`${type}_scanner`],
    whyReadOnly: { duckdb: why, spark: why },
  } as const;
}

/** Each value of `CATALOG_<NAME>_TYPE`. */
export const CATALOG_TYPES: Record<string, CatalogType> = {
  parquet: {
    needs: ["WAREHOUSE"],
    tables: "parquet",
    extensions: [],
    whyReadOnly: { duckdb: NO_COMMITS, spark: NO_COMMITS },
    load: () => import("./types/parquet.ts"),
  },
  duckdb: {
    needs: ["URI", "WAREHOUSE"],
    isFile: true,
    tables: "duckdb",
    extensions: [],
    whyReadOnly: {
      duckdb: undefined,
      spark: `is a DuckDB file; set options.engine to "duckdb", or options.catalog to one of Spark's`,
    },
    load: () => import("./types/duckdb.ts"),
  },
  hive: {
    ...iceberg("hive"),
    needs: ["URI"],
    address: {
      pattern: /^thrift:\/\/[^/]/,
      example: "thrift://host:9083",
      normalize: (uri) =>
        uri.split(/\s*,\s*/).map((each) => (each.includes("://") ? each : `thrift://${each}`)),
    },
    sparkName: "spark_catalog",
    load: () => import("./types/hive.ts"),
  },
  "hive-db": {
    ...iceberg("hive-db"),
    needs: ["URI"],
    address: POSTGRES,
    sparkName: "spark_catalog",
    load: () => import("./types/hive-db.ts"),
  },
  jdbc: { ...iceberg("jdbc"), needs: ["URI"], address: POSTGRES, load: () => import("./types/jdbc.ts") },
  hadoop: { ...iceberg("hadoop"), needs: ["WAREHOUSE"], load: () => import("./types/hadoop.ts") },
  rest: {
    needs: ["URI"],
    address: {
      pattern: /^https?:\/\//,
      example: "https://host:8181",
      normalize: (uri) => [uri.replace(/(\/v1)?\/*$/, "")],
    },
    hasLogin: true,
    tables: "iceberg",
    extensions: ICEBERG_EXTENSIONS,
    whyReadOnly: { duckdb: undefined, spark: undefined },
    load: () => import("./types/rest.ts"),
  },
  postgres: {
    ...database("postgres", "postgres|postgresql", POSTGRES.example),
    load: () => import("./types/postgres.ts"),
  },
  mysql: {
    ...database("mysql", "mysql|mariadb", "mysql://user:password@host:3306/database"),
    hidesTables: true,
    load: () => import("./types/mysql.ts"),
  },
};

/** Settings are read by this table, so their type is in it. */
export const typeOf = ({ type }: CatalogSettings) => CATALOG_TYPES[type] as CatalogType;
