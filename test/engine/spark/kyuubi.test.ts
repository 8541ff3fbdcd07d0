import { EventEmitter, once } from "node:events";
import hive from "hive-driver";
import thrift from "thrift";
import { expect, it, onTestFinished, vi } from "vitest";
import { parseSparkUri } from "../../../jobs/engine/spark/address.ts";
import { openThriftSession } from "../../../jobs/engine/spark/thrift-session.ts";

const { TCLIService, TCLIService_types: types } = hive.thrift;
const status = { statusCode: 0 };
const id = { guid: Buffer.alloc(16), secret: Buffer.alloc(16) };

it("lets the first statement wait three minutes for Kyuubi's engine, and no later one", async () => {
  // Like Kyuubi, it opens a session at once. The test says when it accepts a statement.
  const statements = new EventEmitter();
  const operationHandle = { operationId: id, operationType: 0, hasResultSet: false };
  const server = thrift.createServer(TCLIService, {
    OpenSession: (_, reply) =>
      reply(
        null,
        new types.TOpenSessionResp({ status, serverProtocolVersion: 9, sessionHandle: { sessionId: id } }),
      ),
    ExecuteStatement: (_, reply) =>
      statements.emit("sent", () =>
        reply(null, new types.TExecuteStatementResp({ status, operationHandle })),
      ),
    GetOperationStatus: (_, reply) =>
      reply(null, new types.TGetOperationStatusResp({ status, operationState: 2 })),
    CloseOperation: (_, reply) => reply(null, new types.TCloseOperationResp({ status })),
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void (vi.useRealTimers(), server.close()));
  const session = await openThriftSession(
    parseSparkUri(`127.0.0.1:${server.address().port}/;auth=noSasl`),
    60_000,
  );
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });

  async function runSlowly() {
    const running = session.run("SET a=1");
    const [accept] = await once(statements, "sent");
    vi.advanceTimersByTime(185_000);
    accept();
    return running;
  }
  expect(await runSlowly()).toEqual([]);
  await expect(runSlowly()).rejects.toThrow(/no answer within .*NETWORK_TIMEOUT_SECONDS/);
});
