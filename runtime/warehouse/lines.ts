import type { Readable } from 'node:stream';

/** A UTF-8 stream as batches of lines: waiting for each line by itself would cost more than reading it. */
export async function* linesOf(stream: Readable): AsyncGenerator<string[]> {
  let unfinished = '';
  for await (const text of stream.setEncoding('utf8') as AsyncIterable<string>) {
    const lines = text.split('\n');
    lines[0] = unfinished + lines[0];
    unfinished = lines.pop() ?? '';
    if (lines.length > 0) yield lines;
  }
  if (unfinished !== '') yield [unfinished];
}
