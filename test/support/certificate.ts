import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { temporaryFolder } from "./project.ts";

/** A self-signed certificate for 127.0.0.1, which is its own authority. `tls` is for a Node server. */
export function createCertificate(name = "test") {
  const folder = temporaryFolder();
  const [keyFile, caFile] = ["key.pem", "ca.pem"].map((file) => join(folder, file));
  const request = `req -x509 -newkey rsa:2048 -nodes -days 1 -subj /CN=${name} -addext subjectAltName=IP:127.0.0.1`;
  execFileSync("openssl", [...request.split(" "), "-keyout", keyFile, "-out", caFile], { stdio: "ignore" });
  return { keyFile, caFile, tls: { key: readFileSync(keyFile), cert: readFileSync(caFile) } };
}
