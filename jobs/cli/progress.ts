import type { MultiBar, SingleBar } from "cli-progress";
import type { Logger } from "../../config/logger.ts";

let bars: MultiBar | undefined;

/** Writes log lines to stderr, or above the progress bar while one is showing. */
export const logSink = { write: (line: string) => (bars ? bars.log(line) : process.stderr.write(line)) };

export interface ProgressDisplay {
  update: (done: number, total: number) => void;
  close: () => void;
}

/** A bar on a terminal, and plain lines otherwise. */
export async function showProgress(logger: Logger): Promise<ProgressDisplay> {
  if (!process.stderr.isTTY) {
    return {
      update: (done, total) => done > 0 && logger.info(`progress: ${done} of ${total}`),
      close: () => {},
    };
  }
  const { MultiBar } = (await import("cli-progress")).default;
  const format = "{bar} {value} of {total}, {duration_formatted} so far";
  const shown = new MultiBar({ format, clearOnComplete: true, linewrap: true, gracefulExit: false });
  let bar: SingleBar | undefined;
  return {
    update(done, total) {
      // The total is unknown until the run is planned, so create the bar on the first update.
      bar ??= shown.create(total, 0);
      bars = shown;
      bar.update(done);
    },
    close() {
      shown.update();
      shown.stop();
      bars = undefined;
    },
  };
}
