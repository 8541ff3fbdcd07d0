import { once } from "node:events";
import { createServer } from "node:http";
import { onTestFinished } from "vitest";

const [HOUR, DAY] = [3_600_000, 86_400_000];
const APIS = {
  "/v1/air-quality": {
    first: "2013-01-01",
    daysAhead: 6,
    variables:
      /^(pm2_5|pm10|(nitrogen|sulphur)_dioxide|ozone|carbon_monoxide|aerosol_optical_depth|dust|uv_index(_clear_sky)?|us_aqi)$/,
  },
  "/v1/archive": {
    first: "1940-01-01",
    daysAhead: 0,
    variables:
      /^((temperature|relative_humidity|dew_point)_2m|precipitation|surface_pressure|cloud_cover|wind_(speed|direction)_10m|(shortwave|diffuse)_radiation|direct_normal_irradiance)$/,
  },
};

export const daysAgo = (days) => new Date(Date.now() - days * DAY).toISOString().slice(0, 10);

/** Faults, each of which takes the response and the body that it should have had. */
export const refuse = (status, reason) => (response) =>
  response
    .writeHead(status, { "content-type": "application/json" })
    .end(JSON.stringify({ error: true, reason }));
export const cutShort = (response, body) => response.end(body.slice(0, body.length / 2));
export const hangUp = (response) => response.destroy();
export const edited = (edit) => (response, body) => {
  const reply = JSON.parse(body);
  edit(reply);
  response.end(JSON.stringify(reply));
};

/**
 * A loopback stand-in for Open-Meteo, with its documented replies and errors, and generated values.
 * Each request takes the next of `faults`, if there is one.
 */
export async function startOpenMeteo() {
  const service = {
    requests: [],
    faults: [],
    mostAtOnce: 0,
    /** Takes the variable, the time and the latitude. By default, the hour of the UTC day. */
    value: (_variable, time) => Number(time.slice(11, 13)),
    /** The requests since the last call, as `latitude first last`. */
    asked: () =>
      service.requests.splice(0).map((query) => `${query.latitude} ${query.start_date} ${query.end_date}`),
  };
  let open = 0;
  const server = createServer((request, response) => {
    const url = new URL(request.url, "http://127.0.0.1");
    const query = Object.fromEntries(url.searchParams);
    service.requests.push(query);
    service.mostAtOnce = Math.max(service.mostAtOnce, ++open);
    setTimeout(() => {
      open--;
      const api = APIS[url.pathname];
      const problem = api ? problemWith(query, api) : "Not Found";
      if (problem) return refuse(api ? 400 : 404, problem)(response);
      const body = JSON.stringify(replyTo(query, service.value));
      const fault = service.faults.shift();
      return fault ? fault(response, body) : response.end(body);
    }, 5);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close().closeAllConnections());
  const base = `http://127.0.0.1:${server.address().port}`;
  return Object.assign(service, {
    env: {
      OPEN_METEO_AIR_QUALITY_URL: `${base}/v1/air-quality`,
      OPEN_METEO_WEATHER_URL: `${base}/v1/archive`,
    },
  });
}

function problemWith(query, { first, daysAhead, variables }) {
  const last = daysAgo(-daysAhead);
  const outside = ["start_date", "end_date"].find((name) => !(query[name] >= first && query[name] <= last));
  if (outside) return `Parameter '${outside}' is out of allowed range from ${first} to ${last}`;
  if (query.end_date < query.start_date) return "End-date must be larger or equals than start-date";
  if (query.timezone !== "GMT") return "Invalid timezone";
  const unknown = query.hourly.split(",").find((name) => !variables.test(name));
  return unknown && `Cannot initialize Variable from invalid String value ${unknown} for key hourly`;
}

function replyTo({ latitude, longitude, hourly, start_date, end_date }, value) {
  const time = [];
  for (let at = Date.parse(start_date); at < Date.parse(end_date) + DAY; at += HOUR)
    time.push(new Date(at).toISOString().slice(0, 16));
  const series = hourly
    .split(",")
    .map((name) => [name, time.map((each) => value(name, each, Number(latitude)))]);
  return {
    latitude: Math.round(latitude * 10) / 10,
    longitude: Math.round(longitude * 10) / 10,
    utc_offset_seconds: 0,
    timezone: "GMT",
    hourly_units: { time: "iso8601" },
    hourly: { time, ...Object.fromEntries(series) },
  };
}
