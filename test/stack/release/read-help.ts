/**
 * Walks a version's `--help`. Gives what a command line may use, as lines such as `load --mode=full`,
 * and what it must have.
 */
export async function readHelp(project, version, command = []) {
  const { stdout } = await project.run(version, [...command, "--help"]);
  const name = ["daybook", ...command].join(" ");
  const offered = [name];
  const required = [];

  const add = (argument, entry) => {
    const label = `${name} ${argument}`;
    const choices = /\[choices: (.*?)\]/.exec(entry)?.[1].split(", ") ?? [];
    const traits = entry.match(/\[(boolean|string|number|array|default: .*?\]?)\]/g) ?? [];
    offered.push(label, ...choices.map((choice) => `${label}=${choice.replaceAll('"', "")}`));
    offered.push(...traits.map((trait) => `${label} ${trait}`));
    if (entry.includes("[required]")) required.push(label);
  };
  for (const entry of entriesOf(stdout, "Options", /^ {2,6}-/))
    for (const flag of /^-[\w-]+(, -[\w-]+)*/.exec(entry)[0].split(", ")) add(flag, entry);

  // A caller gives positionals by their place, so that is what they go by here.
  const described = entriesOf(stdout, "Positionals", /^ {2}\w/);
  const positionals = command.length > 0 ? (stdout.split("\n")[0].match(/[<[]\S+/g) ?? []) : [];
  for (const [index, usage] of positionals.entries()) {
    const entry = described.find((each) => each.split(" ")[0] === /[\w-]+/.exec(usage)[0]) ?? "";
    add(`<argument ${index + 1}>`, usage.startsWith("<") ? `${entry} [required]` : entry);
  }

  for (const entry of entriesOf(stdout, "Commands", /^ {2}daybook /)) {
    const below = await readHelp(project, version, [...command, entry.split(" ")[command.length + 1]]);
    offered.push(...below.offered);
    required.push(...below.required);
  }
  return { offered, required };
}

/** The entries of a section, each joined with the lines that it was wrapped onto. */
function entriesOf(help, heading, firstLine) {
  const section = help.split("\n\n").find((each) => each.startsWith(`${heading}:`)) ?? "";
  const entries = [];
  for (const line of section.split("\n").slice(1))
    entries.push(firstLine.test(line) ? line : `${entries.pop()} ${line}`);
  return entries.map((entry) => entry.trim().replace(/\s+/g, " "));
}
