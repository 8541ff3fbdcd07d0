import type { IngestType } from "../source.ts";
import type { CsvOptions } from "./csv-options.ts";
import type { Hint } from "./plain-rows.ts";
import type { RecordReader, Rows } from "./read-records.ts";
import { hasClock, type Mark, markShownBy, type Order, orderShownBy } from "./read-values.ts";
import type { Spellings } from "./standard-spellings.ts";

/** How one file writes its values. Each is the job's option, or else what the first telling value shows. */
export interface Conventions {
  mark?: Mark;
  order?: Order;
  /** For each column, whether any row has a time of day. Set only for timestamps. */
  hasClock: boolean[];
}

interface Question {
  columns: number[];
  /** Fits every cell that could answer, so that other rows need not be split. */
  hint: Hint;
  /** A quicker test that plain rows must pass to hold such a cell. */
  mayAnswer?(text: string, spellings: Spellings): boolean;
  /** Notes what a cell shows. False if it shows nothing. */
  answer(cell: string): boolean;
  pattern?: RegExp;
}

/** Only a day above 12 tells the order. */
const LATE_DAY = String.raw`(?:1[3-9]|[23]\d)[-/.]\d|\d\d?[-/.](?:1[3-9]|[23]\d)`;
const STARTS_LATE = new RegExp(`^(?:${LATE_DAY})`);

/** Fills in `conventions` as a file's rows are passed to `study`, in order. */
export function findConventions(reader: RecordReader, options: CsvOptions) {
  const conventions: Conventions = { mark: options.decimal, order: options.date_order, hasClock: [] };
  const columnsOf = (...types: IngestType[]) =>
    options.columns.flatMap(({ type }, at) => (types.includes(type) ? [at] : []));

  const times = columnsOf("date", "timestamp");
  const questions: Question[] = [
    {
      columns: options.decimal ? [] : columnsOf("number", "integer"),
      hint: { anyOf: ".," },
      answer: (cell) => (conventions.mark = markShownBy(cell)) !== undefined,
    },
    {
      columns: options.date_order ? [] : times,
      hint: { start: LATE_DAY },
      mayAnswer: (text, spellings) =>
        times.some((at) => !spellings[at]) && /[-/.]\d\d?[-/.]\d\d\d\d/.test(text),
      answer: (cell) => STARTS_LATE.test(cell) && (conventions.order = orderShownBy(cell)) !== undefined,
    },
    ...columnsOf("timestamp").map((column) => ({
      columns: [column],
      hint: { anyOf: ":" },
      answer: (cell: string) => (conventions.hasClock[column] = hasClock(cell)),
    })),
  ];
  let open = questions.filter(({ columns }) => columns.length > 0);

  function isAnsweredBy(rows: Rows, question: Question): boolean {
    const answers = (cells: string[]) => question.columns.some((at) => question.answer(cells[at] ?? ""));
    if ("cells" in rows) return answers(rows.cells);
    if (question.mayAnswer?.(rows.text, rows.plain.spellings) === false) return false;
    question.pattern ??= rows.plain.rowsWith(question.columns, question.hint);
    for (const [line] of rows.text.matchAll(question.pattern)) if (answers(reader.cellsOf(line))) return true;
    return false;
  }
  const study = (rows: Rows) => void (open = open.filter((question) => !isAnsweredBy(rows, question)));
  /** Whether the rows so far may hold many values that only a later row can explain. */
  const isInDoubt = () => open.some(({ columns }) => columns.some((at) => !reader.spellings[at]));
  return { conventions, study, isInDoubt };
}
