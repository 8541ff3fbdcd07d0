import type { IsoDate } from "../../calendar/dates.ts";

/** One of Open-Meteo's hourly APIs. */
export interface Dataset {
  host: string;
  path: string;
  /** The setting that overrides the URL: its environment name, and its key in `Settings.openMeteo`. */
  urlSetting: { name: string; key: "airQualityUrl" | "weatherUrl" };
  variables: string[];
  firstDay: IsoDate;
  /** How long the service keeps revising a day. */
  settlingDays: number;
  /** Whether negative values are model artefacts, to be stored as NULL. */
  dropsNegatives: boolean;
}

export const AIR_QUALITY: Dataset = {
  host: "air-quality-api.open-meteo.com",
  path: "/v1/air-quality",
  urlSetting: { name: "OPEN_METEO_AIR_QUALITY_URL", key: "airQualityUrl" },
  // At most ten: Open-Meteo counts a request for more variables as several calls.
  variables: [
    "pm2_5",
    "pm10",
    "nitrogen_dioxide",
    "ozone",
    "sulphur_dioxide",
    "carbon_monoxide",
    "aerosol_optical_depth",
    "dust",
    "uv_index",
    "us_aqi",
  ],
  firstDay: "2022-08-01",
  settlingDays: 3,
  dropsNegatives: true,
};

export const WEATHER: Dataset = {
  host: "archive-api.open-meteo.com",
  path: "/v1/archive",
  urlSetting: { name: "OPEN_METEO_WEATHER_URL", key: "weatherUrl" },
  variables: [
    "temperature_2m",
    "relative_humidity_2m",
    "dew_point_2m",
    "precipitation",
    "surface_pressure",
    "cloud_cover",
    "wind_speed_10m",
    "wind_direction_10m",
  ],
  firstDay: "1940-01-01",
  // The reanalysis comes about five days late.
  settlingDays: 10,
  dropsNegatives: false,
};
