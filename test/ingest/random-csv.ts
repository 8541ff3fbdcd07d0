import fc from "fast-check";

const ZONES = [
  "UTC",
  "UTC+7",
  "UTC-3:30",
  "Asia/Ho_Chi_Minh",
  "Europe/Berlin",
  "America/Sao_Paulo",
  "Australia/Lord_Howe",
];
/** Days on which those zones' clocks change, and the edges of what is read. */
const DAYS = [
  "2025-03-30",
  "2025-10-26",
  "2018-11-04",
  "2018-02-17",
  "2025-04-06",
  "2025-10-05",
  "1975-06-12",
  "2024-02-29",
  "1969-12-31",
  "1900-01-15",
  "2045-07-14",
  "0001-01-01",
  "9999-12-31",
];
const MONTHS = ["Jan", "feb", "MAR", "Apr", "May", "June", "Jul", "Aug", "Sept", "Oct", "Nov", "Dec"];
const TEXTS = [
  "A",
  "b 1",
  "Đà Nẵng",
  "Đà".normalize("NFD"),
  "a,b;c|d",
  'say "hi"',
  "two\nlines",
  "x\u00A0y",
  "\u200Bz",
  "\u037E",
  "tab\there",
  "é€",
  "😀",
  "c0",
  "C 1",
  "#x",
  "\\N",
  "NULL",
  "\u0301a",
  "a\u2028b",
  "'",
];
const WRONG = [
  "N/A",
  "",
  "-",
  "1e999",
  "1.234",
  "1,234",
  "12 kWh",
  "45672",
  "2025-02-30",
  "1/2/25",
  "13/13/2025",
  "2025-01-15 25:00",
  "2025-01-15 24:00",
  "2025-01-15 10:00:60",
  "2025-01-15 13:00 PM",
  "1_000",
  "0x10",
  "inf",
  "nan",
  "epoch",
  "9223372036854775808",
  "1.5",
  "2,5",
  ".5",
  "5.",
  "1 23",
  "2025-01-15T10:00:00+15:00",
  "00/01/2025",
  "1-Foo-2025",
];

/** A file as some program or person may have written it, with a job's options. About a third have a fault. */
export function randomCsv(seed: number, mostRows = 12) {
  const draws = fc.infiniteStream(fc.nat(2 ** 30));
  const [stream] = fc.sample(fc.noBias(draws), { seed, numRuns: 1 });
  const below = (limit: number) => stream.next().value % limit;
  const pick = <T>(choices: T[]) => choices[below(choices.length)];
  const oneIn = (times: number) => below(times) === 0;
  const two = (value: number) => String(value).padStart(2, "0");
  /** Mostly the same throughout a file. */
  const habit = <T>(choices: T[]) => {
    const usual = pick(choices);
    return () => (oneIn(8) ? pick(choices) : usual);
  };

  const [mark, order, isFaulty] = [pick([".", ","]), pick(["dmy", "mdy"]), oneIn(3)];
  const group = habit(["", "", mark === "." ? "," : ".", " ", "'", "\u00A0", "\u202F"]);
  const number = (isWhole: boolean) => {
    const whole = String(BigInt(`${below(10 ** below(9))}${oneIn(8) ? below(2 ** 30) : ""}`));
    const fraction = oneIn(3) ? "" : mark + (isWhole ? "00" : below(10 ** (1 + below(8))));
    const digits =
      !isWhole && oneIn(8)
        ? `${whole}${fraction}${pick(["e5", "E-03", "E+100"])}`
        : whole.replace(/\B(?=(\d{3})+$)/g, group()) + fraction;
    return pick([digits, digits, digits, `-${digits}`, `+${digits}`, `(${digits})`, `\u2212${digits}`]);
  };

  const hasShortYears = oneIn(6);
  const layout = habit([
    "Y-M-D",
    "Y-M-D",
    "Y/m/d",
    "Y.M.D",
    "YMD",
    "d-N-Y",
    "N d, Y",
    ...["D/M/Y", "d/m/Y", "D.M.Y", "d-m-Y"].map((each) =>
      order === "dmy" ? each : each[2] + each[1] + each[0] + each.slice(3),
    ),
  ]);
  const day = () => {
    const [year, month, date] = (
      below(mostRows) < 4 ? pick(DAYS) : `${1965 + below(70)}-${two(1 + below(12))}-${two(1 + below(28))}`
    ).split("-");
    const parts = { Y: year, M: month, D: date, m: +month, d: +date, N: MONTHS[+month - 1] };
    return layout().replace(/[YMDmdN]/g, (letter, at) =>
      letter === "Y" && at > 0 && hasShortYears ? year.slice(2) : parts[letter],
    );
  };
  const clock = habit([
    " H:I:S",
    " H:I:S",
    "TH:I:S",
    " H:I",
    " h:I",
    " H:I:S.F",
    "TH:I:S.F",
    " H:I:S,F",
    " k:I P",
    " k:I:S P",
    "",
  ]);
  const offset = habit(["", "", "", "", "Z", "+07:00", "-0330", "-00:30", "+13", " UTC", " GMT+7"]);
  const time = () => {
    const hour = below(mostRows) < 12 ? pick([0, 1, 2, 3, 12, 23, below(24)]) : 4 + below(18);
    const parts = {
      H: two(hour),
      h: hour,
      k: hour % 12 || 12,
      I: two(pick([0, 30, 59, below(60)])),
      S: two(pick([0, below(60)])),
      F: below(10 ** (1 + below(9))),
      P: hour < 12 ? "AM" : "PM",
    };
    const text = clock().replace(/[HhkISFP]/g, (letter) => parts[letter]);
    return day() + text + (text && offset());
  };
  const makers = {
    text: () => pick(TEXTS),
    integer: () => number(true),
    number: () => number(false),
    date: day,
    timestamp: time,
  };

  const columns = Array.from({ length: 1 + below(4) }, (_, at) => ({
    name: `c${at}`,
    type: pick(Object.keys(makers)),
    ...(oneIn(30) && { one_of: TEXTS.slice(1) }),
  }));
  const inFile = [...columns, ...(oneIn(3) ? [{ name: "note", type: "text" }] : [])];
  if (oneIn(2)) inFile.reverse();
  const delimiter = pick([",", ",", ";", ";", "\t", "|", "~", "§"]);
  const quoting = habit(["needed", "needed", "needed", "always", "spaced"]);
  const written = (text: string) => {
    if (isFaulty && oneIn(10 * mostRows))
      return pick([`"${text}`, `${text}"`, `"${text}"x`, `"" ""`, `"a"\u00A0`, `a${delimiter}b`, `\t"a"\t`]);
    const style = quoting();
    const cell =
      style === "always" || /["\n]/.test(text) || text.includes(delimiter)
        ? `"${text.replaceAll('"', '""')}"`
        : text;
    return style === "spaced" ? ` ${cell} ` : cell;
  };
  const padding = oneIn(6) ? delimiter.repeat(2) : "";
  const header = inFile.map(({ name }) => pick([name, name.toUpperCase(), ` ${name}`])).join(delimiter);
  const value = ({ name, type }) =>
    isFaulty && oneIn(2 * mostRows)
      ? pick(WRONG)
      : name !== "c0" && oneIn(10)
        ? pick(["", " ", "N/A"].slice(0, hasNulls ? 3 : 2))
        : makers[type]();
  const hasNulls = oneIn(3);
  const row = () =>
    oneIn(12)
      ? pick(["", " ", delimiter.repeat(below(6)), header + padding, `\uFEFF${header}`, '""'])
      : inFile.map((column) => written(value(column))).join(delimiter) + padding;
  const lines = [
    ...(",;\t|".includes(delimiter) ? [] : [`sep=${delimiter}`]),
    ...(oneIn(6) ? ['Title "x', ""] : []),
    header + (oneIn(2) ? padding : ""),
    ...Array.from({ length: below(mostRows + 1) }, row),
  ];
  const text = (lines.join("\n") + pick(["\n", "\n", "", "\n\x1A"])).replaceAll(
    "\n",
    pick(["\n", "\n", "\r\n", "\r\n", "\r", "\r\r\n"]),
  );

  const encoding = pick(["utf8", "utf8", "utf8", "utf8", "marked", "utf16le", "utf16be", "latin1"]);
  const bytes = Buffer.from(
    (/marked|16/.test(encoding) && !oneIn(4) ? "\uFEFF" : "") + text,
    /16/.test(encoding) ? "utf16le" : encoding === "latin1" ? "latin1" : "utf8",
  );
  if (encoding === "utf16be") bytes.swap16();
  if (isFaulty && oneIn(10)) bytes[below(bytes.length)] = pick([0, 0xff, 0xc3, 0xd8]);
  const options = {
    ...{ source: "csv", path: ".", keys: "c0", columns, time_zone: pick(ZONES) },
    ...(oneIn(3) && { decimal: mark }),
    ...((hasShortYears || oneIn(3)) && { date_order: order }),
    ...(hasNulls && { null_values: ["N/A", "1.234"] }),
    ...(oneIn(2) && { encoding: pick(["windows-1252", "windows-1258", "shift_jis"]) }),
  };
  return { bytes, options };
}
