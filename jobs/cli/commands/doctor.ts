import { runDiagnostics } from "../../project/doctor.ts";
import { defineCommand, EXIT } from "../command.ts";
import { print } from "../output.ts";

export default defineCommand({
  usage: "doctor",
  summary: "Test each connection, permission and extension",
  options: (parser) => parser.example("$0 doctor", "After changing a setting"),
  async run(_, invocation) {
    const { warnings, redact } = invocation.settings;
    for (const warning of warnings) print(`warning: ${warning}`);
    let allOk = true;
    for await (const { name, ok, detail } of runDiagnostics(invocation)) {
      print(`${ok ? "ok  " : "FAIL"} ${name}: ${redact(detail)}`);
      allOk &&= ok;
    }
    return allOk ? EXIT.ok : EXIT.failed;
  },
});
