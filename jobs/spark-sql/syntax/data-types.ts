import { located, UnsupportedSparkSql } from "../unsupported.ts";
import { arrayOf, type SparkType } from "../values/types.ts";
import { Cursor } from "./cursor.ts";
import { intervalType } from "./interval-literals.ts";
import { namedType } from "./type-names.ts";

/** A type as CAST names it: `decimal(10, 2)`, `map<string, array<int>>`. */
export function readType(cursor: Cursor): SparkType {
  const place = { at: cursor.at };
  const word = cursor.name("a type").toUpperCase();
  const interval = word === "INTERVAL" && located(place, () => intervalType(cursor.tokens, cursor.index));
  if (interval) {
    cursor.index = interval.end;
    return interval.type;
  }
  if (word !== "ARRAY" && word !== "MAP" && word !== "STRUCT") {
    const numbers = cursor.key() === "(" ? cursor.bracketedList(() => Number(cursor.text("number"))) : [];
    return located(place, () => namedType(word, numbers));
  }
  cursor.expect("<");
  let type = word === "STRUCT" ? readFields(cursor) : readType(cursor);
  if (word === "ARRAY") type = arrayOf(type);
  if (word === "MAP" && cursor.expect(",")) type = { kind: "map", key: type, value: readType(cursor) };
  cursor.expect(">");
  return type;
}

function readFields(cursor: Cursor): SparkType {
  const fields = cursor.list(() => {
    const name = cursor.name("a field's name");
    cursor.take(":");
    const type = readType(cursor);
    cursor.take("NOT", "NULL");
    if (cursor.take("COMMENT")) cursor.text("string");
    return { name, type };
  });
  return { kind: "struct", fields };
}

/** A schema in a string, as `from_json` takes it: a type, or a list of fields such as `a int, b: string`. */
export function parseSparkType(text: string): SparkType {
  try {
    const cursor = new Cursor(text);
    const type = /^[<(]$/.test(cursor.key(1)) || !cursor.peek(1) ? readType(cursor) : readFields(cursor);
    return cursor.peek() ? cursor.fail("the end of the schema") : type;
  } catch (error) {
    // That is a position in the string, and not in the statement.
    if (error instanceof UnsupportedSparkSql) error.offset = undefined;
    throw error;
  }
}
