import { mkdirSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { PassThrough } from "node:stream";
import { inspect } from "node:util";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { createLogger } from "../../config/logger.ts";
import { endpointOf, withoutKey } from "../../jobs/ingest/open-meteo/api.ts";
import { OpenMeteo } from "../../jobs/ingest/open-meteo/client.ts";
import { AIR_QUALITY, WEATHER } from "../../jobs/ingest/open-meteo/datasets.ts";
import { callsFor, delayFor, withCalls } from "../../jobs/ingest/open-meteo/rate-limit.ts";
import { readState, writeState } from "../../jobs/job-db/database.ts";
import { loadSettings, newInvocation } from "../../jobs/project/open-project.ts";
import { createProject } from "../support/project.ts";
import { cutShort, daysAgo, edited, hangUp, refuse, startOpenMeteo } from "./open-meteo-server.ts";

const question = (firstDay = "2025-01-01", lastDay = firstDay, variables = ["pm2_5"]) => ({
  dataset: AIR_QUALITY,
  location: { id: "hanoi", name: "Hà Nội", latitude: 21.0285, longitude: 105.8542 },
  ...{ variables, firstDay, lastDay },
});

/** A client whose clock moves only while it sleeps. */
async function setUp(env = {}) {
  const service = await startOpenMeteo();
  const project = await createProject({ env: { ...service.env, NETWORK_RETRIES: "1", ...env } });
  const settings = loadSettings(project.env);
  const slept = [];
  const clock = {
    now: () => slept.reduce((sum, ms) => sum + ms, 0),
    sleep: async (ms) => void slept.push(ms),
  };
  const stop = new AbortController();
  const logged = [];
  const output = new PassThrough().on("data", (line) => logged.push(String(line)));
  const invocation = newInvocation(settings, createLogger(settings, output), stop.signal);
  const newClient = () => new OpenMeteo({ ...invocation, database: project.connect() }, clock);
  return { service, project, slept, logged, stop, newClient, client: newClient() };
}

describe("addresses", () => {
  test("are the public ones, or with a key the customers'", () => {
    expect(endpointOf(AIR_QUALITY, {}).href).toBe("https://air-quality-api.open-meteo.com/v1/air-quality");
    expect(endpointOf(WEATHER, {}).href).toBe("https://archive-api.open-meteo.com/v1/archive");
    expect(endpointOf(WEATHER, { apiKey: "k" }).href).toBe(
      "https://customer-archive-api.open-meteo.com/v1/archive",
    );
  });

  test("may be set with or without the path, but not with a secret in them", () => {
    expect(endpointOf(WEATHER, { weatherUrl: "http://127.0.0.1:8" }).href).toBe(
      "http://127.0.0.1:8/v1/archive",
    );
    for (const weatherUrl of ["127.0.0.1:8", "http://u:p@127.0.0.1", "http://127.0.0.1/?apikey=k"])
      expect(() => endpointOf(WEATHER, { weatherUrl })).toThrow("OPEN_METEO_WEATHER_URL must be");
  });
});

describe("faults", () => {
  test.each([
    ["a 503", refuse(503, "The service is overloaded"), "UNAVAILABLE"],
    ["too many at once", refuse(429, "Too many concurrent requests"), "RATE_LIMITED"],
    ["a 200 with broken JSON", cutShort, "BROKEN_REPLY"],
    ["a lost connection", hangUp, "UNREACHABLE"],
    ["no answer", () => {}, "UNREACHABLE", { NETWORK_TIMEOUT_SECONDS: "2" }],
    ["missing hours", edited(({ hourly }) => hourly.time.pop()), "BROKEN_REPLY"],
    ["a short series", edited(({ hourly }) => hourly.pm2_5.pop()), "BROKEN_REPLY"],
    ["local times", edited((reply) => (reply.utc_offset_seconds = 25200)), "BROKEN_REPLY"],
  ])("%s is tried again, and then reported", async (_, fault, code, env?) => {
    const { service, client } = await setUp(env);
    service.faults.push(fault, fault, fault);
    await expect(client.hours(question())).rejects.toMatchObject({
      code,
      message: expect.stringContaining("hanoi"),
    });
    expect((await client.hours(question())).at(-1)).toEqual({ ts: "2025-01-01 23:00:00", values: [23] });
    expect(service.requests).toHaveLength(4);
  });

  test("a 400 gives the service's reason at once", async () => {
    const { service, client } = await setUp();
    await expect(client.hours(question("2025-01-01", "2025-01-01", ["pm25"]))).rejects.toThrow(
      /value pm25.*options\.variables/,
    );
    expect(service.requests).toHaveLength(1);
  });

  test("the minute's limit is waited out, and the day's is not", async () => {
    const { service, client, slept } = await setUp();
    service.faults.push(refuse(429, "Minutely API request limit exceeded. Please try again in one minute."));
    expect(await client.hours(question())).toHaveLength(24);
    service.faults.push(refuse(429, "Daily API request limit exceeded. Please try again tomorrow."));
    await expect(client.hours(question("2025-01-02"))).rejects.toThrow(/Daily.*OPEN_METEO_API_KEY/);
    expect([slept, service.requests.length]).toEqual([[60_000], 3]);
  });

  test("a stop ends a request in flight", async () => {
    const { service, client, stop } = await setUp();
    const reason = new Error("stopped");
    service.faults.push(() => stop.abort(reason));
    await expect(client.hours(question())).rejects.toBe(reason);
  });

  test("the key is sent, but is in no error and no cached reply or its name", async () => {
    const key = "s3cret key/+";
    const { service, client, project } = await setUp({ OPEN_METEO_API_KEY: key });
    service.faults.push(refuse(400, `The supplied API key ${key} is invalid.`));
    const error = await client.hours(question()).catch((error) => error);
    expect(inspect(error)).toContain("API key *** is invalid");
    expect(inspect(error)).not.toContain("s3cret");
    await client.hours(question());
    expect(service.requests.splice(0).map(({ apikey }) => apikey)).toEqual([key, key]);

    const settings = loadSettings({ ...project.env, OPEN_METEO_API_KEY: "another" });
    await new OpenMeteo({ settings, now: new Date() }).hours(question());
    expect(service.requests).toEqual([]);
  });
});

describe("a key whose plan lacks the weather archive", () => {
  test("leaves weather to the free service, with one warning, and is still used for air quality", async () => {
    const { service, client, logged, project } = await setUp({ OPEN_METEO_API_KEY: "standard" });
    service.faults.push(refuse(403, "This API endpoint requires the API Professional or Enterprise plan"));
    for (const day of ["2025-01-01", "2025-01-02"])
      await client.hours({ ...question(day, day, ["temperature_2m"]), dataset: WEATHER });
    await client.hours(question());
    expect(service.requests.map(({ apikey }) => apikey)).toEqual([
      "standard",
      undefined,
      undefined,
      "standard",
    ]);
    expect(logged).toEqual([expect.stringMatching(/non-commercial.*OPEN_METEO_WEATHER_URL/)]);
    expect(await readState(project.connect(), "open_meteo_calls")).not.toBeUndefined();
  });

  test("goes from the customers' host to the public one", () => {
    const { openMeteo } = withoutKey({ openMeteo: { apiKey: "standard" } }, WEATHER);
    expect(endpointOf(WEATHER, openMeteo).host).toBe("archive-api.open-meteo.com");
  });
});

describe("the cache", () => {
  test("serves settled days, unless it is damaged or passed over", async () => {
    const { service, client, project } = await setUp();
    const first = await client.hours(question(daysAgo(4)));
    expect(await client.hours(question(daysAgo(4)))).toEqual(first);
    expect(service.requests).toHaveLength(1);
    project.write(`.daybook/cache/${project.files(".daybook/cache")[0]}`, '{"hourly":');
    expect(await client.hours(question(daysAgo(4)))).toEqual(first);
    await client.hours(question(daysAgo(4)), { fresh: true });
    expect(service.requests).toHaveLength(3);
  });

  test("leaves no temporary file when a reply cannot be stored", async () => {
    const { client, project } = await setUp();
    const first = await client.hours(question());
    const folder = join(loadSettings(project.env).stateDir, "cache/open-meteo");
    const [name] = readdirSync(folder);
    rmSync(join(folder, name));
    mkdirSync(join(folder, name));
    expect(await client.hours(question())).toEqual(first);
    expect(readdirSync(folder)).toEqual([name]);
  });

  test("keeps neither days that are still changing nor days with gaps", async () => {
    const { service, client, project } = await setUp();
    await client.hours(question(daysAgo(9), daysAgo(3)));
    service.value = (_, time) => (time.endsWith("T05:00") ? null : 1);
    await client.hours(question("2025-01-01"));
    expect(project.files(".daybook/cache")).toEqual([]);
  });
});

describe("the limits of free use", () => {
  test("count a long or wide request as several calls", () => {
    expect(callsFor(question("2025-01-01", "2025-01-14"))).toBe(1);
    expect(callsFor(question("2025-01-01", "2025-01-28", Array(15).fill("pm10")))).toBe(3);
  });

  test("hold for any sequence of requests", () => {
    const requests = fc.array(fc.tuple(fc.integer({ min: 1, max: 600 }), fc.nat(90_000)), {
      minLength: 60,
      maxLength: 90,
    });
    const property = fc.property(requests, (wanted) => {
      let [now, ledger] = [0, []];
      const sent = [];
      for (const [calls, gap] of wanted) {
        now += gap;
        now += delayFor(calls, ledger, now)?.ms ?? 0;
        ledger = withCalls(calls, ledger, now);
        sent.push({ at: now, calls });
        const within = (ms) =>
          sent.filter(({ at }) => at > now - ms).reduce((sum, each) => sum + each.calls, 0);
        if (within(60_000) > 600 || within(3_600_000) > 5000 || within(86_400_000) > 10_000) return false;
      }
      return true;
    });
    fc.assert(property, { seed: 1 });
  });

  test("are shared by runs, which take turns", async () => {
    const { service, project, newClient, slept } = await setUp();
    await writeState(project.connect(), "open_meteo_calls", [{ at: -20_000, calls: 597 }]);
    await Promise.all(["01", "02", "03"].map((day) => newClient().hours(question(`2025-01-${day}`))));
    expect([slept, service.mostAtOnce]).toEqual([[], 1]);
    await newClient().hours(question("2025-01-04"));
    expect(slept).toEqual([40_000]);
  });

  test("stop a run once the day's calls are used up", async () => {
    const { service, project, client } = await setUp();
    await writeState(project.connect(), "open_meteo_calls", [{ at: -7_200_000, calls: 10_000 }]);
    await expect(client.hours(question())).rejects.toThrow(/10000 calls.*wait 22 hour/);
    expect(service.requests).toEqual([]);
  });
});
