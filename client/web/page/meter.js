// How many packets the speech so far will take.

import { linkRoom } from "./address.js";
import { byId, clock, number } from "./dom.js";
import { t } from "./i18n.js";
import { LONGEST_S } from "./microphone.js";
import { backend, choices } from "./settings.js";

/** @import { Choices, Link } from "./types.d.ts" */

// As in the encoder's message_packing.py.
const [LINK_BITRATE, CAPTIONED_BITRATE, USUALLY_FULL] = [150, 110, 0.88];
const [PART_HEADER_BYTES, PART_NOTE_BYTES, REPAIR_OVERHEAD_BYTES] = [9, 12, 3];
const STOPPING_S = 0.3; // that are still recorded after the meter is read
const WARNED_S = 15; // before the limit

/**
 * Return the seconds that fit a message of one packet, and those in each packet of a longer one.
 * @param {Link} link
 * @param {Choices} chosen
 */
function capacityOf({ size, text }, { sender, site }) {
  const sent = !text ? size : site ? linkRoom(site, size) : Math.floor(((size - 2) * 3) / 4);
  const [bytes, nameBytes] = [sent - REPAIR_OVERHEAD_BYTES, sender ? new Blob([sender]).size + 2 : 0];
  const partBytes = bytes - PART_HEADER_BYTES - (sender ? PART_NOTE_BYTES : 0);
  return {
    aloneS: Math.min((8 * bytes) / LINK_BITRATE, (8 * (bytes - nameBytes)) / CAPTIONED_BITRATE),
    partS: (8 * USUALLY_FULL * partBytes) / LINK_BITRATE,
  };
}

/** @param {number} [seconds] Of the recording that is being made. Without one, it shows how much a packet holds. */
export function showMeter(seconds) {
  const [chosen, bar, caption] = [choices(), byId("used", HTMLProgressElement), byId("used-text")];
  const link = backend.links[chosen.link ?? ""];
  const { aloneS, partS } = link ? capacityOf(link, chosen) : { aloneS: Infinity, partS: Infinity };
  const isNearLimit = seconds !== undefined && seconds > LONGEST_S - WARNED_S;
  caption.classList.toggle("urgent", isNearLimit);
  if (seconds === undefined) {
    const holds = link && aloneS > 0;
    caption.textContent = holds ? t("One packet holds {seconds} s of speech.", { seconds: number(aloneS, 1) }) : "";
    return;
  }
  const [time, takenS] = [clock(seconds), seconds + STOPPING_S];
  const parts = takenS / partS;
  bar.value = !link ? seconds / LONGEST_S : takenS <= aloneS ? takenS / aloneS : parts % 1 || 0;
  // Where the encoder finds pauses to cut at decides whether a split message takes one packet more.
  const count = Math.ceil(parts);
  if (isNearLimit) caption.textContent = t("{time}, stops in {left} s", { time, left: Math.ceil(LONGEST_S - seconds) });
  else if (!link || partS <= 0) caption.textContent = time;
  else if (takenS <= aloneS) caption.textContent = t("{time}, in one packet", { time });
  else caption.textContent = t("{time}, in about {count} or {more} packets", { time, count, more: count + 1 });
}
