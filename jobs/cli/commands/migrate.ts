import { migrate } from "../../job-db/migrate.ts";
import { connect } from "../../job-db/open-database.ts";
import { withCleanUp } from "../../support/resources.ts";
import { defineCommand, EXIT } from "../command.ts";
import { print } from "../output.ts";

export default defineCommand({
  usage: "migrate",
  summary: "Create or upgrade the job tables; other commands do so on first use",
  options: (parser) => parser.example("PG_USER=owner $0 migrate", "Migrate as the tables' owner"),
  async run(_, { settings, logger, signal }) {
    const applied = await withCleanUp(logger, async (resources) =>
      migrate(resources.add(await connect(settings, logger, signal))),
    );
    print(applied.map((name) => `Applied ${name}`).join("\n") || "The job database is up to date.");
    return EXIT.ok;
  },
});
