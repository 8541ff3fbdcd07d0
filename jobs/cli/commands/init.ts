import { addExample, type ExampleName, EXAMPLES, initProject } from "../../project/init.ts";
import { defineCommand, EXIT } from "../command.ts";
import { withJobs } from "../jobs/with-jobs.ts";
import { print } from "../output.ts";

export default defineCommand({
  usage: "init",
  summary: "Start an empty project, or add an example pipeline",
  options: (parser) =>
    parser
      .option("example", {
        choices: Object.keys(EXAMPLES) as ExampleName[],
        requiresArg: true,
        describe: "Add this pipeline's templates and jobs",
      })
      .example("$0 init", "Make the current folder a project")
      .example("$0 init --example energy", "Bronze, Silver and Gold tables from CSV files")
      .example("$0 init --example solar", "The same, with weather, air quality and a regression"),
  run: ({ example }, invocation) =>
    withJobs(invocation, async (database) => {
      const { home } = invocation.settings;
      await initProject(home, database);
      if (example) describeExample(example, await addExample(example, home, database));
      else describeEmptyProject(home);
      return EXIT.ok;
    }),
});

function describeEmptyProject(home: string): void {
  print(`The project in ${home} is ready. Next:`);
  print("  1. Write a query in templates/my_report.sql");
  print("  2. daybook jobs add day my_report my_report.sql");
  print("  3. daybook day");
  print("For PostgreSQL and MinIO, copy config/.env.example to config/.env and fill it in.");
}

function describeExample(name: ExampleName, added: number): void {
  const { command, remark } = EXAMPLES[name];
  const jobs = added > 0 ? `added ${added} job(s)` : "its jobs were there already";
  print(`The ${name} example is in templates/${name}/; ${jobs}.`);
  print(remark);
  print("Run it all, as often as you like, with:");
  print(`  ${command}`);
}
