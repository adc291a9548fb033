export type JsonObject = Record<string, unknown>;

export function isObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function isList(value: unknown): value is unknown[] {
  return Array.isArray(value);
}

/** Indented and with a final line end, as every JSON file and printed document is. */
export function jsonText(value: unknown): string {
  return `${JSON.stringify(value, null, 2)}\n`;
}

/** The value as it comes back from the log, so that a live one and a replayed one compare equal. */
export function asLogged(value: unknown): unknown {
  return JSON.parse(JSON.stringify(value ?? null));
}
