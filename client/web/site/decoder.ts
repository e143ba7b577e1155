// The page's decoder over the codec's calls, and their failures in the page's words.

import { t } from "../page/i18n.js";
import { Problem } from "../page/problems.js";
import { wavFile } from "../page/sound.js";
import type { Decoder, Task } from "../page/types.d.ts";
import type { Calls, Failure } from "./calls.ts";

export type Result<Name extends keyof Calls> = Awaited<ReturnType<Calls[Name]>>;
export type Run = <Name extends keyof Calls>(
  task: Task,
  call: Name,
  ...values: Parameters<Calls[Name]>
) => Promise<Result<Name>>;

export function decoderOver(run: Run): Decoder {
  return {
    messages: (inputs, _, task) => run(task, "messages", inputs),
    inspect: (inputs, _, task) => run(task, "inspect", inputs),
    async decode(inputs, _, task) {
      const { samples, ...inspection } = await run(task, "decode", inputs);
      return { inspection, speech: wavFile(samples, "decoded.wav") };
    },
  };
}

export function problemOf({ code, detail }: Failure): Problem {
  if (code === "limit_exceeded") return new Problem(t("That is too long for this page. Use under ten minutes."));
  if (code) return new Problem(detail, { code });
  return new Problem(
    t("The codec failed in this browser. Update the browser, or use another. ({detail})", { detail }),
    { passing: true },
  );
}
