// The page's words in the browser's language. The English text is the key of each catalogue in locales/.

/** @type {Record<string, () => Promise<{default: Record<string, string>}>>} Spelled out, for the bundler. */
const CATALOGUES = {
  de: () => import("./locales/de.js"),
  es: () => import("./locales/es.js"),
  fr: () => import("./locales/fr.js"),
  it: () => import("./locales/it.js"),
  pl: () => import("./locales/pl.js"),
  pt: () => import("./locales/pt.js"),
  ru: () => import("./locales/ru.js"),
  zh: () => import("./locales/zh.js"),
};
const ATTRIBUTES = ["aria-label", "placeholder", "title", "alt"];

const codeOf = (/** @type {string} */ tag) => tag.split("-")[0].toLowerCase();

/** The browser's first language that the page speaks, with its region, for dates and numbers. */
export const language =
  navigator.languages.find((tag) => ["en", ...Object.keys(CATALOGUES)].includes(codeOf(tag))) ?? "en";

/** @type {Map<string, string>} */
let catalogue = new Map();

export const isTranslated = () => catalogue.size > 0;

/**
 * Translate a text, and fill its {placeholders}. Forms between "|" are chosen by `count`: one, few (in Russian and
 * Polish), and the rest.
 * @param {string} english A literal, so that the test of the catalogues finds it.
 * @param {Record<string, string | number>} values
 */
export function t(english, values = {}) {
  const forms = (catalogue.get(english) ?? english).split("|");
  const rules = forms.length > 1 ? new Intl.PluralRules(catalogue.has(english) ? language : "en") : null;
  const form = forms[["one", "few"].indexOf(rules?.select(Number(values.count)) ?? "one")] ?? forms[forms.length - 1];
  return form.replace(/\{(\w+)\}/g, (_, name) => values[name].toLocaleString(language));
}

/** @param {Element} parent */
function translateWithin(parent) {
  for (const name of ATTRIBUTES) {
    const value = parent.getAttribute(name);
    if (value) parent.setAttribute(name, catalogue.get(value) ?? value);
  }
  for (const node of (parent instanceof HTMLTemplateElement ? parent.content : parent).childNodes) {
    if (node instanceof Text) {
      node.data = node.data.replace(/\S(.*\S)?/s, (text) => catalogue.get(text.replace(/\s+/g, " ")) ?? text);
    } else if (node instanceof Element && !node.matches('script, style, [translate="no"]')) translateWithin(node);
  }
}

/** Load the catalogue, and translate the document. If it cannot be had, the page stays in English. */
export async function translatePage() {
  const loaded = await CATALOGUES[codeOf(language)]?.().catch(() => undefined);
  if (!loaded) return;
  catalogue = new Map(Object.entries(loaded.default));
  document.documentElement.lang = language;
  translateWithin(document.documentElement);
  document.getElementById("translated")?.removeAttribute("hidden");
}
