// Text and numbers in the page's language. Its catalogue, if it is not English, has defined `gettext` and `ngettext`.
const language = document.documentElement.lang;

export const locale = language === "en" ? "en-GB" : language;

export const number = (value, digits = 0) => value.toLocaleString(locale, { minimumFractionDigits: digits, maximumFractionDigits: digits });

const filled = (template, values) => template.replace(/\{(\w+)\}/g, (_, name) => values[name]);

/** The template must be a literal, so that translators get it. */
export function say(template, values = {}) {
  return filled(globalThis.gettext?.(template) ?? template, values);
}

export function sayCounted(one, several, count, values = {}) {
  return filled(globalThis.ngettext?.(one, several, count) ?? (count === 1 ? one : several), { count, ...values });
}
