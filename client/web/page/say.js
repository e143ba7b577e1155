// Speaking a typed text, which the services can.

import { attach, byId, onSubmit } from "./dom.js";
import { t } from "./i18n.js";
import { play } from "./players.js";
import { explained } from "./problems.js";
import { choices } from "./settings.js";

/** @param {NonNullable<import("./types.d.ts").Decoder["say"]>} say */
export function offerSay(say) {
  const [status, player] = [byId("say-status"), byId("said", HTMLAudioElement)];
  let stop = new AbortController();
  byId("say").hidden = false;
  onSubmit("say-form", async () => {
    stop.abort();
    stop = new AbortController();
    const { signal } = stop;
    [byId("said-row").hidden, status.textContent] = [true, t("Speaking…")];
    const [text, speed] = [byId("text", HTMLInputElement).value, Number(byId("speed", HTMLSelectElement).value)];
    try {
      const speech = await say(text, speed, choices(), { signal, report() {} });
      attach(player, speech);
      attach(byId("save-said", HTMLAnchorElement), speech, "said.wav");
      [byId("said-row").hidden, status.textContent] = [false, ""];
      play(player);
    } catch (error) {
      if (!signal.aborted) status.textContent = explained(error);
    }
  });
}
