import { commandGroup } from "../command.ts";
import { add, remove, set, switchTo } from "../jobs/edit.ts";
import { apply, exportJobs } from "../jobs/file.ts";
import { list, show } from "../jobs/show.ts";

export default commandGroup(
  "jobs",
  "Add, show, change and remove jobs, or keep them in a file",
  "$0 jobs add day revenue revenue.sql",
  [add, list, show, set, switchTo("enable"), switchTo("disable"), remove, exportJobs, apply],
);
