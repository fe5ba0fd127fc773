/**
 * Control characters (including C1), line separators, and bidirectional controls, which reorder the text around them.
 */
const UNSAFE = /[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu;
const SHORT_ESCAPES: Record<string, string> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };

/** Replaces each character that a terminal would act on, and not display, with its JSON escape. */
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
