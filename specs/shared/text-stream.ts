// Text files too large to hold, decoded by the same rules as `SourceFile`.
import { createReadStream } from 'node:fs';
import { pipeline, type Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { CodePageSurvey } from './code-page.js';
import { displayPath, UserError } from './diagnostics.js';
import { detectEncoding, type Encoding, iconv, normaliseLineEnds, unreadableFile } from './text.js';

/** The first bytes of a file. */
export async function headOf(path: string, bytes: number): Promise<Buffer> {
  try {
    return Buffer.concat(await createReadStream(path, { end: bytes - 1 }).toArray());
  } catch (error) {
    throw unreadableFile(path, error);
  }
}

async function* chunksOf(path: string): AsyncGenerator<Buffer> {
  const gzipped = (await headOf(path, 2)).equals(Buffer.from([0x1f, 0x8b]));
  const file = createReadStream(path);
  const bytes: Readable = gzipped ? pipeline(file, createGunzip(), () => undefined) : file;
  try {
    yield* bytes;
  } catch (error) {
    throw unreadableFile(path, error);
  }
}

async function isUtf8Throughout(path: string): Promise<boolean> {
  const utf8 = new TextDecoder('utf-8', { fatal: true });
  try {
    for await (const chunk of chunksOf(path)) utf8.decode(chunk, { stream: true });
    utf8.decode();
    return true;
  } catch (error) {
    if (error instanceof UserError) throw error;
    return false;
  }
}

/** The only accent may be in the last row, so the whole file is looked at. */
async function encodingOf(path: string): Promise<Encoding> {
  for await (const head of chunksOf(path)) {
    const marked = detectEncoding(head);
    if (marked !== 'utf-8' && marked !== 'windows-1252') return marked;
    break;
  }
  if (await isUtf8Throughout(path)) return 'utf-8';
  const survey = new CodePageSurvey();
  for await (const chunk of chunksOf(path)) survey.add(chunk);
  survey.assertWindows1252(path);
  return 'windows-1252';
}

/** A file, gzipped or not, as pieces of text with LF line ends. */
export async function* streamText(path: string): AsyncGenerator<string> {
  const decoder = iconv().getDecoder(await encodingOf(path));
  let held = '';
  for await (const chunk of chunksOf(path)) {
    const text = held + decoder.write(chunk);
    if (text.includes('\0')) {
      const start = { file: path, line: 1, column: 1, length: 1, text: '' };
      throw new UserError('not-text', `${displayPath(path)} is not a text file`, start);
    }
    // The LF of a CRLF may lie in the next piece.
    held = /\r*$/.exec(text.slice(-2))?.[0] ?? '';
    yield normaliseLineEnds(text.slice(0, text.length - held.length));
  }
  yield normaliseLineEnds(held + (decoder.end() ?? ''));
}
