// Random histories of an Iceberg table, as Spark statements.

const HOUR = 3_600_000_000;
const OLD_MIDNIGHTS = ["1969-01-01", "1969-12-01", "1969-12-31", "1965-03-15"];
const NEW_MIDNIGHTS = ["1970-02-01", "2024-03-01", "2025-01-01", "2025-01-10"];
// Before 1970, Iceberg's library files a time that is 0.999999 s into an hour under the hour before.
const MICROSECONDS = [0, 0, 0, -1, 1, 500_000, -500_000, 999_999, HOUR / 2];

/** Microseconds since 1970 as `1969-12-31 23:59:59.5`. */
export function timeText(micros) {
  const seconds = Math.floor(micros / 1e6);
  const fraction = `.${String(micros - seconds * 1e6).padStart(6, "0")}`.replace(/\.?0*$/, "");
  return new Date(seconds * 1000).toISOString().slice(0, 19).replace("T", " ") + fraction;
}

/** Where each of the period columns stands in the text of a time. */
export const PARTS = { year: [0, 4], month: [5, 7], day: [8, 10], hour: [11, 13] };

const PROMOTIONS = { INT: "BIGINT", FLOAT: "DOUBLE", "DECIMAL(6,2)": "DECIMAL(20,2)" };
const TRANSFORMS = {
  ts: ["years(#)", "months(#)", "days(#)", "hours(#)", "bucket(3, #)"],
  d: ["#", "years(#)", "months(#)", "days(#)", "bucket(2, #)"],
  n: ["#", "bucket(2, #)", "truncate(4, #)"],
  ...Object.fromEntries(
    Object.keys(PARTS).map((role) => [role, ["#", "#", "truncate(1, #)", "bucket(2, #)"]]),
  ),
};

/** A column keeps its `role`, which decides its values, under whatever name and type it has now. */
export class History {
  statements = [];
  rowCount = 0;
  nameCount = 0;

  constructor(name, random, { format, mode, periodType, partitions, nested }) {
    Object.assign(this, { name, random });
    this.midnights = ["1970-01-01", random.pick(OLD_MIDNIGHTS), random.pick(NEW_MIDNIGHTS)];
    const types = {
      ...Object.fromEntries(Object.keys(PARTS).map((role) => [role, periodType])),
      ...{ d: "DATE", ts: "TIMESTAMP", n: "INT", ratio: "FLOAT", price: "DECIMAL(6,2)", note: "STRING" },
      ...(nested && { list: "ARRAY<INT>", pairs: "MAP<STRING, INT>" }),
      ...(nested === "struct" && { box: "STRUCT<a: INT, b: INT>" }),
    };
    this.columns = Object.entries(types).map(([role, type]) => ({ role, name: role, type }));
    this.structFields = ["a", "b"];
    this.fields = Object.entries(partitions).map(([role, transform]) =>
      this.#field(this.column(role), transform),
    );
    const modes = ["delete", "update"].map((verb) => `'write.${verb}.mode' = '${mode}'`);
    this.statements.push(
      `CREATE TABLE ${name} (id BIGINT, ${this.columns.map((c) => `${c.name} ${c.type}`).join(", ")}) USING iceberg
       ${this.fields.length ? `PARTITIONED BY (${this.fields.map((field) => field.text()).join(", ")})` : ""}
       TBLPROPERTIES ('format-version' = '${format}', 'write.spark.fanout.enabled' = 'true', ${modes.join(", ")})`,
    );
    this.append(24);
  }

  column = (role) => this.columns.find((column) => column.role === role);

  /** A time on or beside the edge of a partition. Rows and filters both draw theirs here, so that they meet. */
  instant() {
    const { pick } = this.random;
    const hours = pick([0, 0, 0, 0, -1, 1, -7, 17, -24]);
    return Date.parse(pick(this.midnights)) * 1000 + hours * HOUR + pick(MICROSECONDS);
  }

  append(count = 10) {
    this.statements.push(`INSERT INTO ${this.name} ${this.#rows(count)}`);
  }

  delete() {
    this.statements.push(`DELETE FROM ${this.name} WHERE id % 7 = ${this.random.below(7)}`);
  }

  /** Moves rows to other partitions. */
  update() {
    const time = timeText(this.instant());
    const changes = ["ts", "d", "day"].map(this.column).map((c) => `${c.name} = ${this.#value(c, time)}`);
    this.statements.push(
      `UPDATE ${this.name} SET ${changes.join(", ")} WHERE id % 6 = ${this.random.below(6)}`,
    );
  }

  overwrite() {
    const mode = this.random.pick(["dynamic", "static"]);
    this.statements.push(
      `SET spark.sql.sources.partitionOverwriteMode = ${mode}`,
      `INSERT OVERWRITE ${this.name} ${this.#rows(16)}`,
    );
  }

  compact() {
    this.#call(
      "rewrite_data_files",
      ", options => map('rewrite-all', 'true', 'max-concurrent-file-group-rewrites', '2')",
    );
  }

  rewriteManifests() {
    this.#call("rewrite_manifests");
  }

  /** Gives a partition's source column another name, or its first name back. */
  rename() {
    const column = this.random.pick(this.fields)?.column ?? this.column("ts");
    const taken = this.columns.some(({ name }) => name === column.role);
    this.#rename(column, taken ? `c${++this.nameCount}` : column.role);
  }

  swapNames() {
    const [one, other] = this.random.shuffled(
      this.#neverPartitioned().filter((c) => c.name === c.role || c.swapped),
    );
    const names = [one.name, other.name];
    this.#rename(one, "parked");
    this.#rename(other, names[0]);
    this.#rename(one, names[1]);
    one.swapped = other.swapped = true;
  }

  renameStructField() {
    if (!this.column("box")) return this.rename();
    const name = `f${++this.nameCount}`;
    this.#alter(`RENAME COLUMN ${this.column("box").name}.${this.structFields[0]} TO ${name}`);
    this.structFields[0] = name;
  }

  addColumn() {
    const column = { role: "note", name: `c${++this.nameCount}`, type: "STRING" };
    this.#alter(`ADD COLUMN ${column.name} STRING`);
    this.columns.push(column);
  }

  /** The old files still hold values under this name, which must now read as NULL. */
  dropAndAddAgain() {
    const column = this.random.pick(this.#neverPartitioned());
    this.#alter(`DROP COLUMN ${column.name}`);
    this.#alter(`ADD COLUMN ${column.name} ${column.type}`);
    this.columns = [...this.columns.filter((other) => other !== column), column];
  }

  promote() {
    for (const column of this.columns) {
      if (!PROMOTIONS[column.type] || this.random.oneIn(3)) continue;
      column.type = PROMOTIONS[column.type];
      this.#alter(`ALTER COLUMN ${column.name} TYPE ${column.type}`);
    }
  }

  addPartitionField() {
    const choices = this.columns.flatMap((column) =>
      (TRANSFORMS[column.role] ?? [])
        .filter((transform) => !column.transforms?.includes(transform))
        .map((transform) => [column, transform]),
    );
    const field = this.#field(...this.random.pick(choices));
    this.#alter(`ADD PARTITION FIELD ${field.text()} AS p${++this.nameCount}`);
    this.fields.push(field);
  }

  dropPartitionField() {
    if (!this.fields.length) return this.addPartitionField();
    const [field] = this.fields.splice(this.random.below(this.fields.length), 1);
    this.#alter(`DROP PARTITION FIELD ${field.text()}`);
  }

  #field(column, transform) {
    column.transforms = [...(column.transforms ?? []), transform];
    return { column, text: () => transform.replace("#", column.name) };
  }

  /** Spark itself cannot read a table that has lost the source column of an earlier partitioning. */
  #neverPartitioned() {
    return this.columns.filter((column) => !column.transforms && !column.type.includes("<"));
  }

  #rename(column, name) {
    this.#alter(`RENAME COLUMN ${column.name} TO ${name}`);
    column.name = name;
  }

  #alter(change) {
    this.statements.push(`ALTER TABLE ${this.name} ${change}`);
  }

  #call(procedure, more = "") {
    this.statements.push(`CALL jdbc.system.${procedure}(table => '${this.name}'${more})`);
  }

  #rows(count) {
    const rows = Array.from({ length: count }, () => {
      const time = timeText(this.instant());
      const values = this.columns.map(
        (column) => `CAST(${this.random.oneIn(12) ? "NULL" : this.#value(column, time)} AS ${column.type})`,
      );
      return `(${++this.rowCount}, ${values.join(", ")})`;
    });
    return `VALUES ${rows.join(", ")}`;
  }

  #value({ role, type }, time) {
    const { below, oneIn } = this.random;
    if (PARTS[role]) {
      const text = time.slice(...PARTS[role]);
      if (type !== "STRING") return Number(text);
      // A writer may leave out the zero: '1' equals the number 1 but not the text '01'.
      return `'${oneIn(10) ? Number(text) : text}'`;
    }
    return {
      d: `DATE '${time.slice(0, 10)}'`,
      ts: `TIMESTAMP '${time}'`,
      n: below(10) - 3,
      ratio: `${below(9)}.5`,
      price: `${below(99)}.25`,
      note: `'note ${below(9)}'`,
      list: `array(${below(9)}, ${below(9)})`,
      pairs: `map('k', ${below(9)})`,
      box: `named_struct('a', ${below(9)}, 'b', ${below(9)})`,
    }[role];
  }
}
