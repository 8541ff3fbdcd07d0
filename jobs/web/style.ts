export const STYLE = `
:root {
  color-scheme: light dark;
  --page: #f6f7f9; --card: #fff; --ink: #1c2430; --dim: #5d6878; --rule: #e2e6ec; --blank: #f0f2f5;
  --blue: #245fb8; --blue-wash: #dfeafb; --green: #1b6e42; --green-wash: #d5f0df;
  --amber: #7d4e00; --amber-wash: #fde9b8; --red: #c22a2a;
}
@media (prefers-color-scheme: dark) {
  :root {
    --page: #12161c; --card: #1a2029; --ink: #e4e8ee; --dim: #9aa6b6; --rule: #2b3441; --blank: #222a35;
    --blue: #8ab8ff; --blue-wash: #1f3554; --green: #84dba9; --green-wash: #1b3d2c;
    --amber: #f5cb6e; --amber-wash: #4a3810; --red: #cf3a3a;
  }
}
* { box-sizing: border-box }
body { margin: 0; background: var(--page); color: var(--ink); font: 14px/1.45 system-ui, sans-serif }
header, main { max-width: 1400px; margin: auto; padding: 14px 24px }
header { display: flex; justify-content: space-between; color: var(--dim); border-bottom: 1px solid var(--rule) }
header a { color: var(--ink); font-weight: 700; font-size: 16px }
a { color: var(--blue); text-decoration: none }
a:hover { text-decoration: underline }
h1 { display: flex; flex-wrap: wrap; align-items: center; gap: 12px; margin: 8px 0; font-size: 22px; overflow-wrap: anywhere }
h1 .mark { width: 30px; line-height: 30px; height: 30px; border-radius: 50%; font-size: 16px }
h2 { margin: 20px 0 8px; font-size: 15px }
h3, figcaption { margin: 12px 0 4px; font-size: 13px; font-weight: 700 }
small { color: var(--dim); font-size: 12px; font-weight: 400; margin-left: 6px }
h1 small { font-size: inherit }
pre { margin: 0; padding: 10px 12px; max-height: 28em; overflow: auto; background: var(--blank); border-radius: 6px;
  font-size: 12.5px; white-space: pre-wrap; overflow-wrap: anywhere }
dl { display: grid; grid-template-columns: max-content 1fr; gap: 4px 24px; margin: 0 }
dt { color: var(--dim) }
dd { margin: 0; overflow-wrap: anywhere }
.card { background: var(--card); border: 1px solid var(--rule); border-radius: 8px }
.padded { padding: 16px }
.warning { padding: 10px 14px; border-radius: 8px; background: var(--amber-wash); color: var(--amber) }

.toolbar { display: flex; flex-wrap: wrap; gap: 8px 16px; margin-top: 24px }
.toolbar nav:first-child { flex: auto }
nav, form { display: flex; flex-wrap: wrap; align-items: center; gap: 6px }
main > nav { margin-top: 16px; color: var(--dim) }
nav a, input, button { padding: 4px 10px; height: 30px; border: 1px solid var(--rule); border-radius: 6px;
  background: var(--card); color: var(--ink); font: inherit }
nav a[aria-current=true] { background: var(--ink); color: var(--card) }

@media (max-width: 1200px) { .scroll { overflow-x: auto } }
.grid { width: 100%; min-width: 1140px; table-layout: fixed; border-spacing: 0; padding: 0 12px 6px }
.grid td, .grid th { padding: 2px 1px; font-variant-numeric: tabular-nums }
.grid thead th { position: sticky; top: 0; padding: 8px 0 4px; background: var(--card); color: var(--dim);
  font-size: 11px; font-weight: 600; white-space: nowrap }
.grid thead .weekend { font-weight: 400; font-style: italic }
.grid tbody tr:hover { background: var(--page) }
.job { width: 240px; text-align: left; font-weight: 500; overflow-wrap: anywhere }
.state { width: 88px; text-align: left }
.trend { width: 150px; text-align: right; white-space: nowrap; font-size: 12px }
.mark { display: block; height: 22px; border-radius: 4px; background: var(--blank); color: var(--dim);
  font-size: 12px; font-weight: 700; line-height: 22px; text-align: center }
a.mark:hover { outline: 2px solid var(--ink); text-decoration: none }
.badge { padding: 2px 8px; border-radius: 10px; background: var(--blank); color: var(--dim); font-size: 12px;
  font-weight: 600; text-align: center; white-space: nowrap }
.success, .ok, .mended, .skipped { background: var(--green-wash); color: var(--green) }
.running, .early, .empty { background: var(--blue-wash); color: var(--blue) }
.warned, .blocked, .overdue, .missed, .stale { background: var(--amber-wash); color: var(--amber) }
.missed { box-shadow: inset 0 0 0 1px var(--amber) }
.failed, .interrupted, .invalid { background: var(--red); color: #fff }
.legend { display: flex; flex-wrap: wrap; gap: 6px 16px; margin: 16px 0; padding: 0; color: var(--dim); font-size: 12px }
.legend li { display: flex; align-items: center; gap: 6px }
.legend .mark { width: 22px }

.failures:not(:has([open])) { max-height: 250px; overflow-y: auto }
.failure { padding: 8px 12px }
.failure + .failure { border-top: 1px solid var(--rule) }
.failure summary { display: flex; align-items: baseline; gap: 12px; cursor: pointer }
.failure summary::before { content: "▸"; color: var(--dim) }
.failure[open] summary::before { content: "▾" }
.failure .badge { flex: 0 0 88px }
.failure b { flex: 0 1 240px; overflow-wrap: anywhere }
.failure time { flex: none; font-variant-numeric: tabular-nums }
.failure[open] .gist { display: none }
.gist { flex: 1; overflow: hidden; color: var(--dim); text-overflow: ellipsis; white-space: nowrap }

.spark { width: 64px; height: 20px; margin-left: 8px; vertical-align: middle }
.spark polygon { fill: var(--blue-wash); opacity: 0.45 }
.spark polyline { fill: none; stroke: var(--blue); stroke-width: 1.2; stroke-linejoin: round }
.charts { display: flex; flex-wrap: wrap; gap: 24px; padding: 4px 16px 12px }
figure { flex: 1 1 380px; margin: 0 }
.chart rect { fill: var(--blue) }
.chart line { stroke: var(--rule) }
.chart text { fill: var(--dim); font-size: 11px }
`;
