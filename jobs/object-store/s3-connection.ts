import { readFileSync } from "node:fs";
import http from "node:http";
import https from "node:https";
import type * as Minio from "minio";
import { endpointUrl, type S3Settings } from "../../config/connections.ts";
import { codeOf, messageOf } from "../../config/errors.ts";
import { requirePackage } from "../../config/require-package.ts";
import type { Settings } from "../../config/settings.ts";
import { isNetworkFault, timedOut, withRetries } from "../support/retry.ts";

const { Client } = requirePackage("minio") as typeof Minio;

const CHECK_ENDPOINT = "check that the server is up, and MINIO_ENDPOINT";
const CHECK_CA = "name the certificate's authority in MINIO_CA_FILE";
const REMEDIES: Record<string, string> = {
  NoSuchBucket: "create the bucket, or correct MINIO_BUCKET",
  InvalidAccessKeyId: "correct MINIO_ACCESS_KEY",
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
  private readonly agent: http.Agent;

  constructor(
    private readonly settings: S3Settings,
    private readonly network: Settings["network"],
  ) {
    const { host, port, ssl, accessKey, secretKey, region, bucket, caFile } = settings;
    this.bucket = bucket;
    this.agent = new (ssl ? https : http).Agent({ keepAlive: true, ca: caFile && readFileSync(caFile) });
    this.client = new Client({
      endPoint: host,
      port,
      useSSL: ssl,
      accessKey,
      secretKey,
      region,
      transport: { request: this.request as typeof http.request },
      transportAgent: this.agent,
      retryOptions: { disableRetry: true },
    });
  }

  /** Sends an idempotent request with retries. `action` is for the error message: "cannot <action>". */
  async call<T>(action: string, send: (attempt: number) => Promise<T>, signal?: AbortSignal): Promise<T> {
    try {
      return await withRetries(send, { retries: this.network.retries, isTransient, signal });
    } catch (error) {
      signal?.throwIfAborted();
      const code = codeOf(error);
      const remedy = REMEDIES[code ?? ""] ?? (code && !isTransient(error) ? undefined : CHECK_ENDPOINT);
      const reason = `cannot ${action} on ${endpointUrl(this.settings)}: ${messageOf(error)}`;
      const finding = reason.replace(/\.$/, "");
      throw Object.assign(new Error(remedy ? `${finding}; ${remedy}` : finding, { cause: error }), { code });
    }
  }

  close(): void {
    this.agent.destroy();
  }

  private readonly request = (
    options: http.RequestOptions,
    onResponse: (r: http.IncomingMessage) => void,
  ) => {
    const { timeoutMs } = this.network;
    const request = (this.settings.ssl ? https : http).request(
      { ...options, timeout: timeoutMs },
      (response) => {
        const status = response.statusCode ?? 0;
        if (!isTransientStatus(status)) return onResponse(response);
        // Raise the error here: the `minio` client would drop the status and leave the response unread.
        const error = new Error(`the server answered ${status} ${response.statusMessage}`);
        request.emit("error", Object.assign(error, { code: `HTTP_${status}` }));
        request.destroy();
      },
    );
    return request.on("timeout", () => request.destroy(timedOut(timeoutMs)));
  };
}

function isTransientStatus(status: number): boolean {
  return [408, 429, 499, 500, 502, 503, 504, 520].includes(status);
}

export function isTransient(error: unknown): boolean {
  return (
    isNetworkFault(error) ||
    /^(HTTP_\d+|RequestTimeout|IncompleteBody|InternalError)$/.test(codeOf(error) ?? "")
  );
}
