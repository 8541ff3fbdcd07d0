import { resolve } from "node:path";
import type { Environment } from "./env-file.ts";
import { didYouMean } from "./suggest.ts";

const BOOLEANS = new Map([
  ...["true", "yes", "on", "1"].map((word) => [word, true] as const),
  ...["false", "no", "off", "0"].map((word) => [word, false] as const),
]);

/** Typed access to the environment. It collects problems instead of throwing, so that all are reported at once. */
export class SettingReader {
  readonly problems: string[] = [];
  readonly warnings: string[] = [];
  readonly secrets: string[] = [];
  /** Every name that was asked for, set or not. */
  readonly known = new Set<string>();

  constructor(
    private readonly env: Environment,
    readonly home: string,
  ) {}

  names(): string[] {
    return Object.keys(this.env).filter((name) => this.env[name]);
  }

  /** The value with its white space. An empty value counts as not set. */
  exact(name: string): string | undefined {
    this.known.add(name);
    return this.env[name] || undefined;
  }

  text(name: string): string | undefined {
    return this.exact(name)?.trim() || undefined;
  }

  secret(name: string): string | undefined {
    const value = this.exact(name);
    if (value) this.secrets.push(value);
    return value;
  }

  /** An address that may hold a password, as `user:password@host` or as a parameter. */
  uri(name: string): string | undefined {
    const value = this.text(name);
    const passwords = value?.matchAll(/\/\/[^/:@]*:(.+)@|[?&;]password=([^&;]+)/gi) ?? [];
    for (const [, inAuthority, inParameter] of passwords) {
      const password = inAuthority ?? inParameter ?? "";
      this.secrets.push(password, new URLSearchParams(`p=${password}`).get("p") ?? password);
    }
    return value;
  }

  path(name: string): string | undefined {
    const value = this.text(name);
    return value && resolve(this.home, value);
  }

  parsed<T>(name: string, expected: string, parse: (value: string) => T | undefined): T | undefined {
    const value = this.text(name);
    if (value === undefined) return undefined;
    const result = parse(value);
    if (result === undefined) this.problems.push(`${name} is "${value}"; it must be ${expected}`);
    return result;
  }

  integer(name: string, min: number, max: number): number | undefined {
    return this.parsed(name, `a whole number from ${min} to ${max}`, (value) =>
      /^\d+$/.test(value) && Number(value) >= min && Number(value) <= max ? Number(value) : undefined,
    );
  }

  boolean(name: string): boolean | undefined {
    return this.parsed(name, "true or false", (value) => BOOLEANS.get(value.toLowerCase()));
  }

  choice<const T extends string>(name: string, choices: readonly T[]): T | undefined {
    const expected = `one of ${choices.join(", ")}${didYouMean(this.text(name) ?? "", choices)}`;
    return this.parsed(name, expected, (value) =>
      choices.find((choice) => choice.toLowerCase() === value.toLowerCase()),
    );
  }

  /** Whether a group of settings is in use. Half a group is a problem, never a reason to fall back. */
  group(required: string[], optional: string[]): boolean {
    const given = [...required, ...optional].filter((name) => this.text(name));
    const missing = required.filter((name) => !given.includes(name));
    if (given.length > 0 && missing.length > 0) {
      this.problems.push(
        `${missing.join(", ")} must be set too, since ${given[0]} is; set the whole group or none`,
      );
    }
    return given.length > 0;
  }
}
