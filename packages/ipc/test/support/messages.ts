import { encodeFilePreamble, encodeFileTrailer, MessageEncoder, readMessage } from '../../src/index.ts';

/** The messages of an IPC stream, without its end mark. */
export function splitMessages(stream: Uint8Array): Uint8Array[] {
  const messages: Uint8Array[] = [];
  for (let position = 0, head = readMessage(stream, 0); head; head = readMessage(stream, position)) {
    messages.push(stream.subarray(position, head.bodyStart + head.bodyBytes));
    position = head.bodyStart + head.bodyBytes;
  }
  return messages;
}

/** An IPC file of encoded dictionary and record batch messages. */
export function assembleFile(spec, dictionaries: Uint8Array[], batches: Uint8Array[]): Buffer {
  const head = encodeFilePreamble(spec);
  let end = head.length;
  const place = (message: Uint8Array) => {
    const { bodyStart, bodyBytes } = readMessage(message, 0)!;
    end += message.length;
    return { position: end - message.length, metadataBytes: bodyStart, bodyBytes };
  };
  const footer = { spec, dictionaries: dictionaries.map(place), batches: batches.map(place), metadata: new Map() };
  return Buffer.concat([head, ...dictionaries, ...batches, encodeFileTrailer(footer)]);
}

/** An IPC file of batches that share their dictionaries. */
export async function fileOf({ spec, batches }, codec?): Promise<Buffer> {
  const encoder = new MessageEncoder(spec, codec);
  const encode = async (message) => {
    if (codec) await message.compress(codec);
    return message.toBytes();
  };
  const dictionaries = encoder.dictionariesOf(batches[0]).map((values, id) => encode(encoder.dictionary(id, values)));
  const records = batches.map((batch) => encode(encoder.recordBatch(batch)));
  return assembleFile(spec, await Promise.all(dictionaries), await Promise.all(records));
}
