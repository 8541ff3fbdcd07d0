import type { Socket } from "node:net";
import hive from "hive-driver";
import { FatalError, messageOf } from "../../../config/errors.ts";
import { formatSeconds } from "../../support/format.ts";
import type { SparkAddress } from "./address.ts";

type Authentication = NonNullable<Parameters<hive.HiveClient["connect"]>[2]>;
export type ThriftRequest<T> = (driver: hive.HiveDriver) => Promise<T>;

const { TCLIService, TCLIService_types } = hive.thrift as Record<"TCLIService" | "TCLIService_types", never>;

/**
 * A Thrift connection, opened by its first call. hive-driver has no timeouts, and never settles a call whose
 * socket closes. Here both cases reject with `FatalError`, as does every later call.
 */
export class Connection {
  private readonly pending = new Set<(error: Error) => void>();
  private driver?: Promise<hive.HiveDriver>;
  private socket?: Socket;
  private lost?: FatalError;
  private answered = false;

  constructor(private readonly address: SparkAddress) {}

  call<T>(request: ThriftRequest<T>, deadlineMs: number): Promise<T> {
    if (this.lost) return Promise.reject(this.lost);
    return new Promise<T>((resolve, reject) => {
      const silence = `no answer within ${formatSeconds(deadlineMs)} (see NETWORK_TIMEOUT_SECONDS)`;
      const timer = setTimeout(() => this.lose(new Error(silence)), deadlineMs);
      const fail = (error: Error) => {
        clearTimeout(timer);
        reject(error);
      };
      this.pending.add(fail);
      (this.driver ??= this.open()).then(request).then((reply) => {
        clearTimeout(timer);
        this.pending.delete(fail);
        this.answered = true;
        resolve(reply);
      }, this.lose);
    });
  }

  readonly close = () => this.lose(new Error("the connection was closed"));

  private async open(): Promise<hive.HiveDriver> {
    const { host, port, user, password, sasl, tls } = this.address;
    const mechanism = sasl
      ? new hive.auth.PlainTcpAuthentication({ username: user, password })
      : new hive.auth.NoSaslAuthentication();
    // This hook is the only way to get the driver's socket before the handshake ends.
    const authentication: Authentication = {
      authenticate: (transport) => {
        const handshake = mechanism.authenticate(transport);
        this.socket = (transport.getTransport() as Socket).on("error", this.lose).on("close", this.close);
        return handshake;
      },
    };
    const client = new hive.HiveClient(TCLIService, TCLIService_types).on("error", this.lose);
    // By default, the driver accepts any certificate.
    const options = tls ? { ssl: true, rejectUnauthorized: true } : {};
    await client.connect({ host, port, options }, undefined, authentication);
    return new hive.HiveDriver(TCLIService_types, client.getClient());
  }

  private readonly lose = (cause: unknown) => {
    const finding = `Spark at ${this.address.host}:${this.address.port}: ${messageOf(cause)}`;
    this.lost ??= new FatalError(
      this.answered
        ? `lost ${finding}; see the server's log, and run again once it is back`
        : `cannot connect to ${finding}; check that the Thrift Server or Kyuubi is up, and the address, user and ` +
            `password in SPARK_URI (;auth=noSasl is for a server that runs with NOSASL, and for no other)`,
      { cause },
    );
    this.socket?.destroy();
    for (const fail of this.pending) fail(this.lost);
    this.pending.clear();
  };
}
