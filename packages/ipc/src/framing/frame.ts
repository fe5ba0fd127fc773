import { Message } from 'apache-arrow/fb/message';
import type { MessageHeader } from 'apache-arrow/fb/message-header';
import { MetadataVersion } from 'apache-arrow/fb/metadata-version';
import type { Builder } from 'flatbuffers';
import { padded } from '../base/bytes.ts';

export const CONTINUATION = -1;
export const END_OF_STREAM = Uint8Array.of(255, 255, 255, 255, 0, 0, 0, 0);
/** `ARROW1`, padded to 8 bytes. A file starts with this, and ends with it unpadded. */
export const FILE_MAGIC = Uint8Array.of(65, 82, 82, 79, 87, 49, 0, 0);

/** Finishes an IPC message around `header`: continuation mark, length, flatbuffer, padding. */
export function frameMessage(builder: Builder, type: MessageHeader, header: number): Uint8Array {
  Message.startMessage(builder);
  Message.addBodyLength(builder, 0n);
  Message.addHeader(builder, header);
  Message.addVersion(builder, MetadataVersion.V5);
  Message.addHeaderType(builder, type);
  builder.finish(Message.endMessage(builder));
  const flatbuffer = builder.asUint8Array();
  const message = new Uint8Array(8 + padded(flatbuffer.length));
  new Int32Array(message.buffer).set([CONTINUATION, message.length - 8]);
  message.set(flatbuffer, 8);
  return message;
}
