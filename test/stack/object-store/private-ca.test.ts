import { execFileSync } from "node:child_process";
import { expect, it, onTestFinished } from "vitest";
import { createProject } from "../../support/project.ts";
import { startS3 } from "../../support/s3.ts";
import { stack } from "../support/stack.ts";

it("reaches a store behind a private CA once that is named", async () => {
  const project = await createProject({ postgres: stack.postgres });
  const [key, cert] = ["key.pem", "ca.pem"].map((name) => `${project.home}/${name}`);
  const request =
    "req -x509 -newkey rsa:2048 -nodes -days 1 -subj /CN=test -addext subjectAltName=IP:127.0.0.1";
  execFileSync("openssl", [...request.split(" "), "-keyout", key, "-out", cert], { stdio: "ignore" });
  const s3 = await startS3(["--key", key, "--cert", cert, "--configure-bucket", "reports"]);
  onTestFinished(s3.stop);
  const { host, port, accessKey, secretKey } = s3.address;
  const env = {
    MINIO_ENDPOINT: `https://${host}:${port}`,
    MINIO_ACCESS_KEY: accessKey,
    MINIO_SECRET_KEY: secretKey,
    MINIO_BUCKET: "reports",
  };
  await project.addJob("sales", "SELECT 1 AS n");

  expect((await project.run(["doctor"], env)).stdout).toMatch(/FAIL store: .*MINIO_CA_FILE/);
  await project.succeed(["1", "2025-01-15"], { ...env, MINIO_CA_FILE: "ca.pem" });
  expect((await project.succeed(["verify"], { ...env, MINIO_CA_FILE: "ca.pem" })).stdout).toContain(
    "1 date(s) verified",
  );
});
