/** Control characters, C1 among them, line separators, and what reorders the text around it. */
const UNSAFE = /[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu;
const SHORT_ESCAPES: Record<string, string> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };

/** `text` with a JSON escape for each character that a terminal would act on rather than show. */
export function terminalSafe(text: string): string {
  return text.replace(
    UNSAFE,
    (unsafe) => SHORT_ESCAPES[unsafe] ?? `\\u${unsafe.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

const NEEDS_ESCAPES = /[^ !#-[\]-~]/;

export function jsonString(text: string): string {
  return NEEDS_ESCAPES.test(text) ? terminalSafe(JSON.stringify(text)) : `"${text}"`;
}
