// From the user's files to a result, through the services.

import { chosenFor, chosenSize } from "./options.js";
import { Problem } from "./service.js";
import { readSamples } from "./sound.js";

const OWN_MODEL_ID = 0;

async function fromBitstream({ decoder }, bitstream, signal) {
  const { model, voice } = chosenFor(decoder);
  // A stream names its model, unless that is someone's own.
  const own = model?.id === OWN_MODEL_ID ? model.name : "";
  const inspected = await decoder.post("inspect", bitstream, { model: own }, signal);
  const inspection = JSON.parse(await inspected.blob.text());
  const { blob } = await decoder.post("decode", bitstream, { model: own, voice }, signal);
  return { bitstream, inspection, speech: { blob, samples: await readSamples(blob) } };
}

async function fromRecording(services, blob, signal) {
  const { encoder, decoder } = services;
  const { model, voice } = chosenFor(encoder);
  const size = chosenSize();
  const options = { ...size, model: model?.name, voice };
  const { blob: bitstream, warnings } = await encoder.post("encode", blob, options, signal);
  return {
    bitstream,
    warnings,
    text: encoder.offer.links[size.link]?.text ? await bitstream.text() : null,
    ...(decoder && (await fromBitstream(services, bitstream, signal))),
    recording: { blob, samples: await readSamples(blob) },
  };
}

/**
 * Return the result for one recording, or for any number of bitstreams joined.
 * The services judge by content which it is. A file's name only decides which of them is asked first.
 */
export async function convert(services, files, signal) {
  const several = files.length > 1;
  const name = several ? `${files.length} files` : files[0].name;
  const readings = [
    { able: services.encoder && !several, read: fromRecording, refusal: "invalid_audio" },
    { able: services.decoder, read: fromBitstream, refusal: "not_a_bitstream" },
  ].filter(({ able }) => able);
  if (/\.(pv|txt)$/i.test(name)) readings.reverse();

  const body = several ? new Blob(files) : files[0];
  await body.slice(0, 1).arrayBuffer().catch(() => {
    throw new Problem(`${name} cannot be read. Choose a file, not a folder, that has not moved or changed.`);
  });
  let first;
  for (const { read, refusal } of readings) {
    try {
      return { name, ...(await read(services, body, signal)) };
    } catch (error) {
      if (error.code !== refusal) throw error;
      first ??= error;
    }
  }
  throw several ? new Problem("Give one recording at a time. Only bitstreams can be joined.") : first;
}
