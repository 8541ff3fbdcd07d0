import { childrenOf, eventually, isAlive } from "../support/processes.ts";

const WRITES = [
  "INSERT OR UPDATE ON etl_table_change",
  "INSERT ON etl_load_state",
  "INSERT ON daybook_state",
];

/** Gives a function that runs a command and kills it at its nth write of load state. These lie on both sides of each commit. */
export async function killSwitch(project, writes = WRITES) {
  const triggers = writes.map(
    (write) => `CREATE TRIGGER hold BEFORE ${write} FOR EACH STATEMENT EXECUTE FUNCTION hold()`,
  );
  await project.connect().runScript(`
    CREATE SEQUENCE writes_left INCREMENT -1 MINVALUE -1000000 MAXVALUE 1000 START -1;
    CREATE FUNCTION hold() RETURNS trigger LANGUAGE plpgsql AS
      $$ BEGIN IF nextval('writes_left') = 0 THEN PERFORM pg_sleep(600); END IF; RETURN NULL; END $$;
    ${triggers.join(";")}`);
  const held = "FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'PgSleep'";

  /** False when the command ended before that write. */
  return async (args, nth) => {
    await project.query("SELECT setval('writes_left', $1)", [nth]);
    const { child, done } = project.start(args);
    await eventually(
      async () => child.exitCode !== null || (await project.query(`SELECT 1 ${held}`)).length > 0,
    );
    const engines = childrenOf(child.pid);
    child.kill("SIGKILL");
    const { code, signal, stderr } = await done;
    // An engine holds the DuckDB file until it has noticed, and the test may be about to open that.
    await eventually(() => !engines.some(isAlive));
    await project.query(`SELECT pg_terminate_backend(pid, 10000) ${held}`);
    await project.query("SELECT setval('writes_left', -1)");
    if (!signal && code !== 0) throw new Error(stderr);
    return signal !== null;
  };
}
