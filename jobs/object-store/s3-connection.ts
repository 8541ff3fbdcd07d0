import { createHash } from "node:crypto";
import type http from "node:http";
import type * as Minio from "minio";
import { endpointUrl, type S3Settings } from "../../config/connections.ts";
import { codeOf, messageOf } from "../../config/errors.ts";
import { requirePackage } from "../../config/require-package.ts";
import type { Settings } from "../../config/settings.ts";
import { isNetworkFault, timedOut, withRetries } from "../support/retry.ts";
import { connectionOptions, routeTo, storeServer, transportOf } from "../support/route.ts";

const { Client } = requirePackage("minio") as typeof Minio;

const CHECK_ENDPOINT = "check that the server is up, and MINIO_ENDPOINT";
const CHECK_CA = "name the certificate's authority in MINIO_CA_FILE";
const CHECK_TOKEN = "renew MINIO_SESSION_TOKEN together with its keys, or unset it for lasting keys";
const REMEDIES: Record<string, string> = {
  NoSuchBucket: "create the bucket, or correct MINIO_BUCKET",
  InvalidAccessKeyId: "correct MINIO_ACCESS_KEY; a temporary key also needs MINIO_SESSION_TOKEN",
  ExpiredToken: CHECK_TOKEN,
  InvalidToken: CHECK_TOKEN,
  InvalidTokenId: CHECK_TOKEN,
  PROXY_LOGIN: "correct the user and password in HTTP_PROXY or HTTPS_PROXY, or list the store in NO_PROXY",
  SignatureDoesNotMatch: "correct MINIO_SECRET_KEY",
  AccessDenied: "check MINIO_ACCESS_KEY and MINIO_SECRET_KEY, and that they may write to MINIO_BUCKET",
  AuthorizationHeaderMalformed: "set MINIO_REGION to the bucket's region",
  RequestTimeTooSkewed: "set this machine's clock",
  XMinioStorageFull: "free some space on the server",
  ENOTFOUND: "correct the host in MINIO_ENDPOINT",
  EPROTO: "the server does not seem to speak TLS; correct MINIO_SSL or MINIO_ENDPOINT",
  DEPTH_ZERO_SELF_SIGNED_CERT: CHECK_CA,
  SELF_SIGNED_CERT_IN_CHAIN: CHECK_CA,
  UNABLE_TO_VERIFY_LEAF_SIGNATURE: CHECK_CA,
  UNABLE_TO_GET_ISSUER_CERT_LOCALLY: CHECK_CA,
};

/** Wraps the `minio` client with timeouts, retries, and errors that name a remedy. */
export class S3Connection {
  readonly client: Minio.Client;
  readonly bucket: string;
  private connecting?: ReturnType<typeof connectionOptions>;
  private connection?: Awaited<ReturnType<typeof connectionOptions>>;
  /** Over TLS, nothing else checks a body. Without it the signature does, and a second hash would only cost time. */
  private sendsMd5: boolean;

  constructor(
    private readonly settings: S3Settings,
    private readonly network: Settings["network"],
  ) {
    const { host, port, ssl, accessKey, secretKey, sessionToken, region, bucket } = settings;
    this.bucket = bucket;
    this.sendsMd5 = ssl;
    this.client = new Client({
      endPoint: host,
      port,
      useSSL: ssl,
      accessKey,
      secretKey,
      sessionToken,
      region,
      transport: { request: this.request as typeof http.request },
      retryOptions: { disableRetry: true },
    });
  }

  /** Sends an idempotent request with retries. `action` is for the error message: "cannot <action>". */
  async call<T>(action: string, send: (attempt: number) => Promise<T>, signal?: AbortSignal): Promise<T> {
    const server = storeServer(this.settings);
    const { proxy, note } = await routeTo(server, this.network.proxy);
    try {
      this.connection = await (this.connecting ??= connectionOptions(server, proxy, true));
      const once = (attempt: number) =>
        send(attempt).catch((error: unknown) => Promise.reject(asError(error)));
      return await withRetries(once, {
        ...this.network,
        peer: `the store, asked to ${action}`,
        isTransient,
        signal,
      });
    } catch (error) {
      signal?.throwIfAborted();
      const code = codeOf(error);
      const remedy = REMEDIES[code ?? ""] ?? (code && !isTransient(error) ? undefined : CHECK_ENDPOINT);
      const reason = `cannot ${action} on ${server.url}${note}: ${messageOf(error)}`;
      const finding = reason.replace(/\.$/, "");
      throw Object.assign(new Error(remedy ? `${finding}; ${remedy}` : finding, { cause: error }), { code });
    }
  }

  /** Sends a body, with its MD5 if the server wants one, as a bucket with Object Lock does. */
  async withChecksum<T>(body: Buffer, send: (headers: Record<string, string>) => Promise<T>): Promise<T> {
    if (this.sendsMd5) return send({ "Content-MD5": createHash("md5").update(body).digest("base64") });
    try {
      return await send({});
    } catch (error) {
      // After any failure: a server that refuses a large body may hang up before its reason arrives.
      this.sendsMd5 = true;
      if (!/^(InvalidRequest|MissingContentMD5)$/.test(codeOf(error) ?? "")) throw error;
      return this.withChecksum(body, send);
    }
  }

  close(): void {
    this.connection?.agent.destroy();
  }

  private readonly request = (
    options: http.RequestOptions,
    onResponse: (r: http.IncomingMessage) => void,
  ) => {
    const { timeoutMs } = this.network;
    const request = transportOf(endpointUrl(this.settings)).request(
      { ...options, ...this.connection, timeout: timeoutMs },
      (response) => {
        const status = response.statusCode ?? 0;
        if (!isTransientStatus(status) && status !== 407) return onResponse(response);
        // Raise the error here: the `minio` client would drop the status and leave the response unread.
        const error = new Error(`the server answered ${status} ${response.statusMessage}`);
        request.emit(
          "error",
          Object.assign(error, { code: status === 407 ? "PROXY_LOGIN" : `HTTP_${status}` }),
        );
        request.destroy();
      },
    );
    // While a proxy is asked for a tunnel, the request has no socket that could time out.
    const unconnected = setTimeout(() => {
      request.emit("error", timedOut(timeoutMs));
      request.destroy();
    }, timeoutMs).unref();
    for (const event of ["socket", "error"]) request.once(event, () => clearTimeout(unconnected));
    return request.setTimeout(timeoutMs, () => request.destroy(timedOut(timeoutMs)));
  };
}

/** S3 can answer 200 and then fail. The `minio` client throws that `<Error>` element as a plain object. */
export function asError(thrown: unknown): Error {
  if (thrown instanceof Error) return thrown;
  const { Code: code = "InternalError", Message = "no reason given" } = (thrown ?? {}) as Record<
    string,
    string
  >;
  return Object.assign(new Error(`the server reported ${code}: ${Message}`), { code });
}

function isTransientStatus(status: number): boolean {
  return [408, 429, 499, 500, 502, 503, 504, 520].includes(status);
}

export function isTransient(error: unknown): boolean {
  return (
    isNetworkFault(error) ||
    /^(HTTP_\d+|RequestTimeout|IncompleteBody|InternalError|SlowDown|ServiceUnavailable|OperationAborted)$/.test(
      codeOf(error) ?? "",
    )
  );
}
