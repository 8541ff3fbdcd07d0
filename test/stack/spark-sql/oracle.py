"""Answers Spark SQL with real Spark: one JSON request a line on standard input, one reply a line on standard output."""

import json
import os
import re
import sys

from pyspark.sql import SparkSession

from reports import export
from scripts import Scripts, function_examples

FAILED = "(failed)"
BATCH = 40

# The JVM inherits standard output and prints warnings on it.
replies = os.fdopen(os.dup(1), "w")
os.dup2(2, 1)

spark = (
    SparkSession.builder.config(map=json.loads(sys.argv[1]))
    .master("local[1]")
    .config("spark.driver.host", "127.0.0.1")
    .config("spark.driver.bindAddress", "127.0.0.1")
    .config("spark.driver.memory", "1g")
    .config("spark.driver.extraJavaOptions", "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC")
    .config("spark.ui.enabled", "false")
    .config("spark.ui.showConsoleProgress", "false")
    .config("spark.sql.shuffle.partitions", "1")
    .config("spark.sql.adaptive.enabled", "false")
    .config("spark.sql.session.timeZone", "UTC")
    .getOrCreate()
)
spark.sparkContext.setLogLevel("OFF")
row_counts = {}


def define(name, columns, rows):
    """A view that casts each value from its text."""
    pairs = [column.replace("timestamptz", "timestamp").split(" ", 1) for column in columns]
    literal = lambda text: "NULL" if text is None else f"string(X'{text.encode().hex()}')"
    tuples = ", ".join(
        f"({index}, {', '.join(f'CAST({literal(text)} AS {kind})' for text, (_, kind) in zip(row, pairs))})"
        for index, row in enumerate(rows)
    )
    frame = spark.sql(f"SELECT * FROM VALUES {tuples} AS t(id, {', '.join(name for name, _ in pairs)})")
    frame.createOrReplaceTempView(name)
    row_counts[name] = len(rows)


def run(sql):
    frame = spark.sql(sql)
    # DuckDB has no type for a column of bare NULLs.
    fields = [(field.name, re.sub(r"\bvoid\b", "int", field.dataType.simpleString())) for field in frame.schema]
    names = [f"c{index}" for index in range(len(fields))]
    rows = frame.toDF(*names).selectExpr(*[f"coalesce(CAST({name} AS STRING), '∅')" for name in names]).collect()
    return fields, rows


def failure(error):
    return {"types": FAILED, "rows": [], "error": str(error)[:300]}


def answer_query(sql):
    try:
        fields, rows = run(sql)
    except Exception as error:
        return failure(error)
    texts = ["|".join(row) for row in rows]
    is_named = lambda name: re.fullmatch(r"[^\W\d]\w*", name) and name != "NULL"
    is_ordered = re.search(r"order by[^)]*$", sql, re.I)
    return {
        "types": ",".join(f"{name} {kind}" if is_named(name) else kind for name, kind in fields),
        "rows": texts if is_ordered else sorted(texts, key=lambda text: text.encode("utf-16-be")),
    }


def answer_row_by_row(expression, table):
    try:
        kind = spark.sql(f"SELECT {expression} AS x FROM {table}").schema[0].dataType.simpleString()
    except Exception as error:
        return failure(error)

    def texts(ids):
        try:
            return [row[0] for row in run(f"SELECT {expression} AS x FROM {table} WHERE id BETWEEN {ids[0]} AND {ids[-1]}")[1]]
        except Exception:
            return [FAILED] if len(ids) == 1 else texts(ids[: len(ids) // 2]) + texts(ids[len(ids) // 2 :])

    return {"types": re.sub(r"\bvoid\b", "int", kind), "rows": texts(range(row_counts[table]))}


def answer_expressions(expressions, table):
    """Many in one query, halving the batch around any that fails."""
    try:
        fields, rows = run(f"SELECT {', '.join(f'{sql} AS x' for sql in expressions)} FROM {table}")
        return [{"types": kind, "rows": [row[index] for row in rows]} for index, (_, kind) in enumerate(fields)]
    except Exception:
        if len(expressions) == 1:
            return [answer_row_by_row(expressions[0], table)]
        half = len(expressions) // 2
        return answer_expressions(expressions[:half], table) + answer_expressions(expressions[half:], table)


def answer(cases):
    answers = []
    while len(answers) < len(cases):
        batch = cases[len(answers) : len(answers) + BATCH]
        table = batch[0].get("table")
        size = next((index for index, case in enumerate(batch) if case.get("table") != table), len(batch))
        sqls = [case["sql"] for case in batch[:size]]
        answers += answer_expressions(sqls, table) if table else [answer_query(sql) for sql in sqls]
    return answers


for line in sys.stdin:
    request = json.loads(line)
    for name, table in request.get("tables", {}).items():
        define(name, **table)
    for statement in request.get("statements", []):
        spark.sql(statement)
    files = [export(spark, **report) for report in request.get("reports", [])]
    reply = {"answers": answer(request.get("cases", [])), "files": files}
    if "scriptFolders" in request:
        scripts = Scripts(spark, run, **request["scriptFolders"])
        reply["examples"] = list(function_examples(spark))
    if "script" in request:
        reply["steps"] = scripts.record(request["script"])
    print(json.dumps(reply), file=replies, flush=True)
