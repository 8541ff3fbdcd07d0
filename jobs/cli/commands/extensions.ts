import { resolve } from "node:path";
import { EXTENSIONS, installExtensions, neededExtensions } from "../../engine/duckdb/extensions.ts";
import { commandGroup, defineCommand, EXIT } from "../command.ts";
import { print } from "../output.ts";

const install = defineCommand({
  usage: "install [names..]",
  summary: "Download the DuckDB extensions that S3, Iceberg and the project's catalogs need",
  options: (parser) =>
    parser
      .positional("names", {
        type: "string",
        array: true,
        describe: `By default, ${EXTENSIONS.join(", ")}, and those of any postgres or mysql catalog`,
      })
      .option("dir", { type: "string", describe: "The folder to fill; by default, DUCKDB_EXTENSION_DIR" })
      .option("repository", { type: "string", describe: "A mirror of DuckDB's download site, or a folder" })
      .example("$0 extensions install --dir extensions", "Fill a folder for a machine with no network"),
  async run({ names, dir, repository }, { settings, signal }) {
    const installation = {
      names: names?.length ? names : [...new Set([...EXTENSIONS, ...neededExtensions(settings)])],
      folder: dir ? resolve(settings.home, dir) : settings.duckdb.extensionDir,
      repository,
    };
    for await (const path of installExtensions(installation, settings, signal)) print(`Installed ${path}`);
    return EXIT.ok;
  },
});

export default commandGroup("extensions", "Manage DuckDB's extensions", "$0 extensions install", [install]);
