import fc from "fast-check";
import type { Case } from "../../spark-sql/cases.ts";

// Forms of each kind of value. N, I, S, D and B stand for a number, a small integer, a string, a date or
// timestamp, and a boolean. Kinds are mixed on purpose wherever Spark casts implicitly.
const FORMS: Record<string, string> = {
  N: `(N + N); (N - N); (N * N); (N / N); (N % N); (- N); (N + S); (S * N); (N / I); abs(N); round(N); round(N, 2); round(N, -1);
    bround(N, 1); floor(N); ceil(N); pmod(N, N); (I div I); cast(N as int); cast(N as bigint); cast(N as double); cast(N as float);
    cast(N as smallint); cast(N as decimal(12,3)); cast(N as decimal(30,8)); cast(S as decimal(9,2)); cast(S as double); cast(B as int);
    try_cast(N as int); coalesce(N, N); nullif(N, N); if(B, N, N); case when B then N when B then N end; greatest(N, N); least(N, N, N);
    sign(N); sqrt(N); months_between(D, D); unix_timestamp(D); I`,
  I: `length(S); instr(S, S); locate(S, S, I); (cast(N as int) % 9); (cast(S as int) % 40); month(D); dayofweek(D); weekofyear(D); hour(D);
    (datediff(D, D) % 50); size(split(S, '[ ,-]')); (I - I); coalesce(I, I); ascii(S) % 7`,
  S: `cast(N as string); cast(D as string); cast(B as string); concat(S, N); (S || S); concat_ws(S, S, D); upper(S); lower(S); initcap(S);
    trim(S); ltrim(S, S); substring(S, I); substring(S, I, I); substring(N, I, I); left(S, I); right(S, I); lpad(S, I, S); rpad(N, I, '0');
    replace(S, S, S); translate(S, S, S); reverse(S); substring_index(S, S, I); split(S, '[.,-]')[I]; split(S, '\\\\s+')[0];
    regexp_replace(S, '[^0-9.]', ''); regexp_extract(S, '(\\\\d+)\\\\D', 1); date_format(D, 'yyyy-MM-dd'); date_format(D, 'yyyyMMddHH');
    format_number(N, 2); coalesce(S, N); nvl(S, D); if(B, S, N); case when B then D else S end; nullif(S, S); greatest(S, S); md5(S)`,
  D: `cast(S as date); cast(S as timestamp); to_date(D); date_add(D, I); date_sub(S, I); add_months(D, I); last_day(D); trunc(D, 'MM');
    date_trunc('week', D); date_trunc('hour', D); (D + interval 7 hours); (D - interval 1 month); (D + interval 2 days); next_day(D, 'fri');
    from_utc_timestamp(D, 'Asia/Ho_Chi_Minh'); to_utc_timestamp(D, '+07:00'); coalesce(D, D); least(D, D); if(B, D, D);
    make_date(2024, I, I); timestampadd(hour, I, D); to_date(date_format(D, 'dd/MM/yyyy'), 'dd/MM/yyyy')`,
  B: `(N = N); (N < N); (N >= N); (N <=> N); (S = N); (S > N); (S < S); (D <= D); (D = S); (S > D); (N between N and N); (S between N and S);
    (D between S and D); (N in (N, N)); (S in (N, S)); (N not in (S, N)); (D in (D, S)); (B and B); (B or B); (not B); (N is null);
    (S like '%1%'); (S rlike '^[a-z]'); contains(S, S); cast(N as boolean); cast(S as boolean); (B = B)`,
};

const CONSTANTS: Record<string, string> = {
  N: "0; 1; 3; 100; -7; 1.5; 0.001; 100.0; 2e0; 3000000000; null",
  I: "0; 1; 2; 3; -1; -2; 12",
  S: "''; ' '; '1'; '02'; '-1.5'; 'a'; '.'; '2025-01-15'; '2025-01-31 17:00:00'; 'Việt'",
  D: "date '2025-01-31'; timestamp '2024-02-29 17:30:00'",
  B: "true; false",
};

const COLUMNS: Record<string, Record<string, string>> = {
  numbers: { N: "y; h; i; l; f; d; e; m; n; w; v; p", I: "j", S: "s", B: "b" },
  words: { N: "k; n", I: "k; n", S: "s; u" },
  times: { N: "k", I: "k", S: "s", D: "d; e; t; z" },
};

const listOf = (text = "") => text.split(/;\s+/).filter(Boolean);

function expression(kind: string, table: string, depth: number): fc.Arbitrary<string> {
  const columns = listOf(COLUMNS[table][kind]);
  const leaf = fc.constantFrom(...columns, ...columns, ...columns, ...listOf(CONSTANTS[kind]));
  if (depth === 0) return leaf;
  const compound = fc.tuple(fc.constantFrom(...listOf(FORMS[kind])), fc.boolean()).chain(([form, isBare]) => {
    // Without its brackets, a form also tests how tightly the operators bind.
    const pieces = (isBare && /^\(/.test(form) ? form.slice(1, -1) : form).split(/(?<!\\)\b([NISDB])\b/);
    const filled = pieces.map((piece, index) =>
      index % 2 ? expression(piece, table, depth - 1) : fc.constant(piece),
    );
    return fc.tuple(...filled).map((texts) => texts.join(""));
  });
  return fc.oneof({ weight: 1, arbitrary: leaf }, { weight: 4, arbitrary: compound });
}

/** The same expressions for the same seed, `count` for each table. */
export function randomCases(seed: number, count: number, depth = 3): Case[] {
  return Object.keys(COLUMNS).flatMap((table) => {
    const kinds =
      table === "numbers"
        ? ["N", "N", "S", "B"]
        : table === "words"
          ? ["S", "S", "I", "B"]
          : ["D", "S", "N", "B"];
    const any = fc.constantFrom(...kinds).chain((kind) => expression(kind, table, depth));
    return fc
      .sample(any, { seed, numRuns: count, unbiased: true })
      .map((sql) => ({ sql, table, mayFail: true }));
  });
}
