import { once } from "node:events";
import { UsageError } from "../../../config/errors.ts";
import { withCleanUp } from "../../support/resources.ts";
import { openForReading } from "../../web/database-reader.ts";
import { serve } from "../../web/server.ts";
import { listOption, numberOption, textOption } from "../arguments.ts";
import { defineCommand, EXIT } from "../command.ts";
import { print } from "../output.ts";

export default defineCommand({
  usage: "ui",
  summary: "Serve a read-only page of the jobs, their trends and their failures",
  options: (parser) =>
    parser
      .option("port", { ...numberOption("0 takes any free one"), default: 8642 })
      .option("host", { ...textOption("Where to listen"), default: "127.0.0.1" })
      .option("allow-host", listOption("A name besides localhost that browsers call it by; may be repeated"))
      .example("$0 ui", "Then open http://127.0.0.1:8642/"),
  run: ({ host, port, allowHost = [] }, invocation) =>
    withCleanUp(invocation.logger, async (resources) => {
      const { settings, logger, signal } = invocation;
      // Given an empty host, Node would listen on every interface.
      if (!host.trim()) throw new UsageError("--host is empty; give an address, such as 127.0.0.1");
      if (!Number.isInteger(port) || port < 0 || port > 65_535)
        throw new UsageError("--port must be a whole number from 0 to 65535");
      const source = await openForReading(invocation, resources);
      const server = resources.add(
        await serve({ host, port, allowedHosts: allowHost, source, settings, logger }),
      );
      if (!server.isLoopback)
        logger.warn("the page has no login: whoever reaches this port can read messages and SQL");
      print(`Daybook is at ${server.url} (Ctrl-C stops it)`);
      if (!signal.aborted) await once(signal, "abort");
      return EXIT.ok;
    }),
});
