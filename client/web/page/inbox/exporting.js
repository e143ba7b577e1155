// Choosing the shift to export. The fields are in local time.

import { byId } from "../dom.js";

const HOUR_MS = 3600000;
const dialog = byId("export", HTMLDialogElement);
const fields = { since: byId("since", HTMLInputElement), until: byId("until", HTMLInputElement) };

function showSpan() {
  const given = Object.entries(fields).filter(([, { value }]) => value);
  const dates = given.map(([name, { value }]) => ({ name, date: new Date(value) }));
  const isHalfFilled = Object.values(fields).some(({ validity }) => validity.badInput);
  const isWrong = isHalfFilled || dates.some(({ date }) => !(date.getFullYear() > 1 && date.getFullYear() < 9999));
  const isBackward = dates.length === 2 && dates[0].date >= dates[1].date;
  const span = dates.map(({ name, date }) => `${name} ${date.toLocaleString()}`).join(" ");
  const fault = isWrong ? "Give both a date and a time." : isBackward ? "The end must come after the start." : "";
  byId("export-span").textContent = fault || `Every message and reply ${span || "in the folder"}.`;
  byId("downloads").hidden = Boolean(fault);
  if (fault) return;
  const query = new URLSearchParams(dates.map(({ name, date }) => [name, date.toISOString()]));
  for (const form of ["zip", "csv"]) byId(`export-${form}`, HTMLAnchorElement).href = `shift.${form}?${query}`;
}

export function startExporting() {
  byId("export-open").onclick = () => {
    showSpan();
    dialog.showModal();
  };
  byId("export-close").onclick = () => dialog.close();
  dialog.oninput = dialog.onkeyup = showSpan; // A field that is half filled sends no input event.
  for (const preset of /** @type {NodeListOf<HTMLElement>} */ (dialog.querySelectorAll("[data-hours]"))) {
    preset.onclick = () => {
      const hours = Number(preset.dataset.hours);
      const start = new Date(Date.now() - hours * HOUR_MS);
      const local = new Date(start.getTime() - 60000 * start.getTimezoneOffset());
      [fields.since.value, fields.until.value] = [hours ? local.toISOString().slice(0, 16) : "", ""];
      showSpan();
    };
  }
}
