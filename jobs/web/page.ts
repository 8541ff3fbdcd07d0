import type { Settings } from "../../config/settings.ts";
import type { Database } from "../job-db/database.ts";
import { type Content, html, type Html } from "./html.ts";

export interface PageRequest {
  database: Database;
  settings: Settings;
  now: Date;
  query: URLSearchParams;
}

export interface Page {
  status?: number;
  title: string;
  body: Content;
  /** Auto-refresh. Only for notices: on other pages it would collapse what the reader has expanded. */
  reloads?: boolean;
}

export function notice(status: number, title: string, text: string): Page {
  return {
    status,
    title,
    body: html`<h1>${title}</h1>
      <p>${text}</p>`,
  };
}

/** Links are relative, so that the pages also work under a proxy's prefix. */
export function wholePage({ title, body, reloads }: Page, asOf: string, warning?: string): Html {
  return html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        ${reloads && html`<meta http-equiv="refresh" content="5" />`}
        <title>${title} · Daybook</title>
        <link rel="stylesheet" href="style.css" />
      </head>
      <body>
        <header><a href="./">Daybook</a><span>${asOf}</span></header>
        <main>${warning && html`<p class="warning">${warning}</p>`}${body}</main>
      </body>
    </html>`;
}
