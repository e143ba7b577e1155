/** Where the site is. The scripts are in static/VERSION/. */
export const ROOT = new URL("../..", import.meta.url);
