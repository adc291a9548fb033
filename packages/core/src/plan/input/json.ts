import { type ParseErrorCode, printParseErrorCode, visit } from 'jsonc-parser';
import { LIMITS } from '../../limits.ts';

export type JsonObject = Record<string, unknown>;

export interface JsonFault {
  line: number;
  column: number;
  /** The cause and the next step. */
  message: string;
}

/** Where an object stands in the text that was parsed. */
export interface JsonSpan {
  start: number;
  end: number;
  line: number;
}

export type ParsedJson =
  | { ok: true; value: unknown; spans: Map<unknown, JsonSpan>; repeatedKeys: { key: string; line: number }[] }
  | { ok: false; fault: JsonFault; tooDeep: boolean };

const CAUSES: Partial<Record<ReturnType<typeof printParseErrorCode>, string>> = {
  InvalidSymbol: 'unexpected text; names and strings need straight double quotes',
  PropertyNameExpected: 'a name in double quotes should come here',
  ValueExpected: 'a value is missing',
  ColonExpected: 'a colon is missing',
  CommaExpected: 'a comma is missing, or a quote inside a string is not written as \\"',
  CloseBraceExpected: 'a closing } is missing',
  CloseBracketExpected: 'a closing ] is missing',
  EndOfFileExpected: 'more text follows the end; a brace may be closed too early',
  UnexpectedEndOfComment: 'a comment is not closed',
  UnexpectedEndOfString: 'a string is not closed on its line',
  InvalidEscapeCharacter: 'a backslash inside a string must be written as \\\\',
  InvalidUnicode: 'a backslash inside a string must be written as \\\\',
  InvalidCharacter: 'a tab or another control character inside a string must be escaped',
};

/** Under these keys `1.10` is a name, and must not become 1.1. */
const HOLDS_IDS = /^(id|task_?ids?|dep(s|end\w*)|blocked_?by|context_?from)$/i;

class Stop extends Error {
  constructor(readonly result: ParsedJson) {
    super();
  }
}

export function isObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function isList(value: unknown): value is unknown[] {
  return Array.isArray(value);
}

/** Sets a key as plain data, even `__proto__`. */
export function setOwn(object: JsonObject, key: string, value: unknown): void {
  if (key !== '__proto__') object[key] = value;
  else Object.defineProperty(object, key, { value, enumerable: true, writable: true, configurable: true });
}

/** JSON that may hold comments and trailing commas. It stops at the first fault, since later ones follow from it. */
export function parseLenientJson(text: string): ParsedJson {
  const spans = new Map<unknown, JsonSpan>();
  const repeatedKeys: { key: string; line: number }[] = [];
  const top: unknown[] = [];
  const open: { container: JsonObject | unknown[]; key: string }[] = [];
  let current: (typeof open)[number] = { container: top, key: '' };

  const stop = (line: number, column: number, message: string, tooDeep = false): never => {
    throw new Stop({ ok: false, fault: { line: line + 1, column: column + 1, message }, tooDeep });
  };
  const add = (value: unknown): void => {
    if (isList(current.container)) current.container.push(value);
    else setOwn(current.container, current.key, value);
  };
  const enter = (container: JsonObject | unknown[], line: number, column: number): void => {
    if (open.length >= LIMITS.nesting) {
      stop(line, column, `It is nested more than ${LIMITS.nesting} levels deep, which is the limit. Flatten it.`, true);
    }
    add(container);
    open.push(current);
    current = { container, key: current.key };
  };
  const leave = (offset: number): void => {
    const span = spans.get(current.container);
    if (span) span.end = offset + 1;
    current = open.pop() ?? current;
  };

  try {
    visit(
      text,
      {
        onObjectBegin(start, _length, line, column) {
          const object = {};
          spans.set(object, { start, end: start, line: line + 1 });
          enter(object, line, column);
        },
        onObjectProperty(key, _offset, _length, line) {
          if (Object.hasOwn(current.container, key)) repeatedKeys.push({ key, line: line + 1 });
          current.key = key;
        },
        onArrayBegin: (_offset, _length, line, column) => enter([], line, column),
        onObjectEnd: leave,
        onArrayEnd: leave,
        onLiteralValue(value: unknown, offset, length) {
          const written =
            typeof value === 'number' && HOLDS_IDS.test(current.key) && text.slice(offset, offset + length);
          add(written && written !== String(value) ? written : value);
        },
        onError(code: ParseErrorCode, _offset, _length, line, column) {
          const cause = CAUSES[printParseErrorCode(code)] ?? 'a malformed value';
          stop(line, column, `Not valid JSON at column ${column + 1}: ${cause}. Correct it there.`);
        },
      },
      { allowTrailingComma: true },
    );
  } catch (error) {
    if (error instanceof Stop) return error.result;
    throw error;
  }
  return { ok: true, value: top[0], spans, repeatedKeys };
}
