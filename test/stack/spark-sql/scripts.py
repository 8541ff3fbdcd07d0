"""Runs a script of Spark's own tests, and notes what another engine needs in order to replay it."""

import re

QUERY = r"(SELECT|WITH|VALUES|FROM|TABLE|\()"
TEMPORARY_VIEW = r"CREATE\s+(OR\s+REPLACE\s+)?(GLOBAL\s+)?TEMP(ORARY)?\s+VIEW"
CHANGES_TABLES = r"(CREATE|DROP|ALTER|INSERT|TRUNCATE|USE)\b"
WISCONSIN = [
    *(f"{name} int" for name in "unique1 unique2 two four ten twenty hundred thousand twothousand fivethous tenthous odd even".split()),
    *(f"{name} string" for name in "stringu1 stringu2 string4".split()),
]


def shared_tables(spark, data):
    """The tables that the scripts take for granted."""
    read = lambda name, columns: spark.read.csv(f"{data}/{name}.data", ", ".join(columns), sep="\t")
    maps = [f"map({', '.join(f'{key}, {letter!r} || {key}' for key in range(1, 6 - at))})" for at, letter in enumerate("abcde")]
    return {
        "testdata": spark.sql("SELECT int(id) key, string(id) value FROM range(1, 101)"),
        "arraydata": spark.sql(
            "SELECT a arraycol, array(a) nestedarraycol FROM VALUES (array(1, 2, 3)), (array(2, 3, 4)) AS t(a)"
        ),
        "mapdata": spark.sql(f"SELECT * FROM VALUES {', '.join(maps)} AS t(mapcol)"),
        "aggtest": read("agg", ["a int", "b float"]),
        "onek": read("onek", WISCONSIN),
        "tenk1": read("tenk", WISCONSIN),
    }


class Scripts:
    def __init__(self, spark, run, data, folder):
        self.spark, self.run, self.folder, self.copies = spark, run, folder, 0
        # Generating code would take most of the time of queries this small.
        spark.conf.set("spark.sql.codegen.wholeStage", "false")
        spark.conf.set("spark.sql.codegen.factoryMode", "NO_CODEGEN")
        spark.conf.set("spark.sql.parquet.outputTimestampType", "TIMESTAMP_MICROS")
        spark.conf.set("spark.sql.parquet.datetimeRebaseModeInWrite", "CORRECTED")
        tables = shared_tables(spark, data)
        for name, frame in tables.items():
            frame.write.saveAsTable(name)
        self.shared = {("default", name): self.copy("default", name) for name in tables}

    def copy(self, database, name):
        self.copies += 1
        path = f"{self.folder}/{self.copies}"
        self.spark.table(f"`{database}`.`{name}`").coalesce(1).write.parquet(path)
        return {"table": [database, name], "parquet": path}

    def catalog(self):
        """Rows of database, name and whether it is temporary."""
        databases = [name for (name,) in self.spark.sql("SHOW DATABASES").collect()]
        return {tuple(row) for name in databases for row in self.spark.sql(f"SHOW TABLES IN `{name}`").collect()}

    def copies_of_changed(self, changes):
        words = set(re.findall(r"\w+", " ".join(changes).lower()))
        views = {name for _, name, _ in self.spark.sql("SHOW VIEWS").collect()}
        for database, name, is_temporary in sorted(self.catalog()):
            if not is_temporary and (name in words or name in views) and (database, name) not in self.shared:
                try:
                    yield self.copy(database, name)
                except Exception:
                    # Such as a view of a dropped table. No query that Spark answers reads it.
                    continue
        yield {"use": self.spark.catalog.currentDatabase()}

    def answer(self, sql):
        try:
            columns, rows = self.run(sql)
        except Exception:
            return None
        return {"columns": columns, "rows": ["|".join(row) for row in rows]}

    def succeeds(self, sql):
        try:
            return bool(self.spark.sql(sql))
        except Exception:
            return False

    def record(self, statements):
        """Tables become Parquet files, as in a lake. SET is left out, so every query has Spark's default settings."""
        steps, changes = list(self.shared.values()), []
        for number, sql in enumerate(statements, 1):
            code = re.sub(r"--.*|(?s:/\*.*?\*/)", "", sql).strip()
            starts = lambda pattern: re.match(pattern, code, re.I)
            is_query = starts(QUERY) and not re.search(r"\bINSERT\s+(INTO|OVERWRITE)\b", code, re.I)
            if changes and (is_query or starts(TEMPORARY_VIEW)):
                steps += self.copies_of_changed(changes)
                changes = []
            if is_query:
                answer = self.answer(sql)
                steps += [{"number": number, "sql": sql, **answer}] if answer else []
            elif starts(TEMPORARY_VIEW):
                steps += [{"view": sql}] if self.succeeds(sql) else []
            elif starts(CHANGES_TABLES) and self.succeeds(sql):
                dropped = starts(r"DROP\s+(?:VIEW|TABLE)\s+(?:IF\s+EXISTS\s+)?`?(\w+)`?$")
                steps += [{"drop": dropped[1]}] if dropped else []
                changes += [] if dropped else [code]
        self.clear()
        return steps

    def clear(self):
        self.spark.sql("USE default")
        for database, name, is_temporary in self.catalog():
            if is_temporary:
                self.spark.catalog.dropTempView(name)
            elif (database, name) not in self.shared:
                self.succeeds(f"DROP VIEW `{database}`.`{name}`") or self.spark.sql(f"DROP TABLE `{database}`.`{name}`")


def function_examples(spark):
    """The queries in the documentation of Spark's functions."""
    for (name,) in spark.sql("SHOW FUNCTIONS").collect():
        text = "\n".join(line for (line,) in spark.sql(f"DESCRIBE FUNCTION EXTENDED `{name}`").collect())
        yield from re.findall(r"(?s)> (SELECT .*?);\n", text)
