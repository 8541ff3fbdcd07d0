import { expect, it } from "vitest";
import { backfill, DAY, deliveringProject } from "./delivery.ts";

const rows = (values) => `FROM (VALUES ${values}) t(region, n)`;
const splitting = (deliver, values) =>
  deliveringProject({ split_by: "region", deliver }, { sql: rows(values) });
const attached = ({ mails }) =>
  mails.map(({ rcpt, attachments }) => `${rcpt} ${attachments.map(({ content }) => content)}`);

it("gives each key's file to its own recipients, and fails for a key that has none", async () => {
  const recipients = { north: ["ann@example.com"], constructor: "bo@example.com", test: [] };
  const values = "('north', 1), ('constructor', 2), ('test', 3), ('toString', 4)";
  const project = await splitting([{ to: "mail", recipients }], values);
  const { code, stderr } = await project.run(DAY);
  expect([code, stderr]).toEqual([
    1,
    expect.stringContaining('not sent to mail (key "toString"): "recipients" does not list this key'),
  ]);
  expect(await project.status()).toMatchObject({ hasFailed: true, unsent: [{ split_key: "toString" }] });

  await project.setOptions({
    split_by: "region",
    deliver: [{ to: "mail", recipients: { ...recipients, "*": "cy@example.com" } }],
  });
  await project.succeed(DAY);
  expect(attached(project.mail)).toEqual([
    "bo@example.com region|n\nconstructor|2\n",
    "ann@example.com region|n\nnorth|1\n",
    "cy@example.com region|n\ntoString|4\n",
  ]);
  expect(await project.status()).toMatchObject({ hasFailed: false, unsent: [] });
});

it("tells only the keys that a restatement changes, also one that loses its rows and gets them back", async () => {
  const deliver = [{ to: "mail", recipients: "{key}@example.com", subject: "Sales" }, { to: "hook" }];
  const project = await splitting(deliver, "('east', 1), ('north', 1), ('south', 1)");
  const publish = async (values) => (
    project.setSql(rows(values)),
    await project.succeed(DAY),
    project.mail.take()
  );
  await project.succeed(DAY);
  project.mail.take();
  expect(await publish("('east', 1), ('north', 2), ('west', 1)")).toEqual([
    "south@example.com: [Withdrawn] Sales",
    "north@example.com: [Restated] Sales",
    "west@example.com: Sales",
  ]);
  expect(project.hook.calls.slice(3).map(({ body }) => `${body.key} ${body.event} ${body.restated}`)).toEqual(
    ["south withdrawn true", "north published true", "west published false"],
  );
  expect(await publish("('east', 1), ('north', 3), ('west', 1)")).toEqual([
    "north@example.com: [Restated] Sales",
  ]);
  expect(await publish("('east', 1), ('north', 3), ('south', 1), ('west', 1)")).toEqual([
    "south@example.com: [Restated] Sales",
  ]);
});

it("keeps a key as text in a mail's headers, and makes no address of an odd one", async () => {
  const keys = ["=?utf-8?B?SGk=?=", "Hà Nội", "a\r\nBcc: eve@example.com", "north+x"];
  const deliver = [
    { to: "mail", recipients: "ann@example.com", subject: "{key}" },
    { to: "mail", recipients: "{key}@example.com" },
  ];
  const project = await splitting(
    deliver,
    keys.map((key) => `(E'${JSON.stringify(key).slice(1, -1)}', 1)`),
  );
  const { code, stderr } = await project.run(DAY);
  expect([code, stderr.match(/this key makes no mail address/g)?.length]).toEqual([1, 4]);
  const { files } = JSON.parse(project.read("mirror/sales/2025-01-15/_SUCCESS"));
  expect(project.mail.mails.map(({ attachments }) => attachments[0].filename)).toEqual(
    files.map(({ file }) => file),
  );
  expect(project.mail.mails.filter(({ bcc }) => bcc)).toEqual([]);
  expect(project.mail.take()).toEqual(keys.map((key) => `ann@example.com: ${key.replace("\r\n", " ")}`));
});

it("does not send a file that was published whole to the recipients of single keys", async () => {
  const project = await deliveringProject({}, { sql: rows("('north', 1), ('south', 2)") });
  await project.succeed(backfill());
  await project.setOptions({
    split_by: "region",
    deliver: [{ to: "mail", recipients: { "*": "ann@example.com" } }],
  });
  const { code, stderr } = await project.run(backfill("--deliver"));
  expect([code, stderr, project.mail.mails]).toEqual([
    1,
    expect.stringContaining("split_by has changed"),
    [],
  ]);
});

it("mails neither a key that is nearly a listed one, nor rows without a key", async () => {
  const recipients = { acme: "ann@example.com", bolt: "bo@example.com", "*": "{key}@example.com" };
  const project = await splitting(
    [{ to: "mail", recipients }],
    "('ACME', 1), ('bolt ', 2), (NULL, 3), ('', 4)",
  );
  const { code, stderr } = await project.run(DAY);
  expect([code, project.mail.mails]).toEqual([1, []]);
  expect(stderr.match(/only in case, spaces|rows without a key/g)).toHaveLength(4);
});
