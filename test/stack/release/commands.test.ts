import { beforeAll, describe, expect, it } from "vitest";
import { lost } from "./compare.ts";
import { embeddedProject } from "./project.ts";
import { readHelp } from "./read-help.ts";
import { released, today } from "./versions.ts";

describe.each(released)("a command line written for $release", ({ old }) => {
  let before, now;
  beforeAll(async () => {
    const project = embeddedProject();
    [before, now] = await Promise.all([readHelp(project, old), readHelp(project, today)]);
  });

  it("finds every command, positional, flag and choice, with its type and default", () => {
    // One of each sort, to show that the help was understood.
    expect(before.offered).toEqual(
      expect.arrayContaining([
        "daybook jobs add <argument 3>",
        "daybook logs --job",
        "daybook load --load-strategy=replace-range",
        "daybook run --parallel [default: 1]",
      ]),
    );
    expect(lost(before.offered, now.offered)).toEqual([]);
  });

  it("needs no argument that it could leave out", () => {
    const isOfOldCommand = (label) => before.offered.includes(label.replace(/ [-<].*/, ""));
    expect(before.required).toContain("daybook backfill --from");
    expect(lost(now.required.filter(isOfOldCommand), before.required)).toEqual([]);
  });
});
