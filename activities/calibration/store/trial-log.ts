// A file of trial records, a JSON line each, that one lane appends to and every lane reads.
import { closeSync, fstatSync, fsyncSync, openSync, readSync, writeFileSync } from 'node:fs';
import { TrialRecord } from './records.js';

const NEWLINE = 10;
const CHUNK_BYTES = 2 ** 22;

export interface LineLocation {
  offset: number;
  length: number;
}

function withFile<Result>(path: string, flags: string, work: (descriptor: number) => Result): Result {
  const descriptor = openSync(path, flags);
  try {
    return work(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

function readBytes(descriptor: number, { offset, length }: LineLocation): Buffer {
  const bytes = Buffer.allocUnsafe(length);
  return bytes.subarray(0, readSync(descriptor, bytes, 0, length, offset));
}

/** A line that a crash cut short reads as nothing, and its trial runs again. */
function parseLine(line: Buffer): TrialRecord | undefined {
  try {
    return TrialRecord.safeParse(JSON.parse(line.toString('utf8'))).data;
  } catch {
    return undefined;
  }
}

export class TrialLog {
  private readBytes = 0;

  constructor(readonly path: string) {}

  append(record: TrialRecord, { durable }: { durable: boolean }): void {
    withFile(this.path, 'a+', (descriptor) => {
      const { size } = fstatSync(descriptor);
      const torn = size > 0 && readBytes(descriptor, { offset: size - 1, length: 1 })[0] !== NEWLINE;
      writeFileSync(descriptor, `${torn ? '\n' : ''}${JSON.stringify(TrialRecord.encode(record))}\n`);
      if (durable) fsyncSync(descriptor);
    });
  }

  /** Visits the whole lines that have come since the last call. The file is opened each time, as NFS needs. */
  readNew(visit: (record: TrialRecord, location: LineLocation) => void, upToBytes = Infinity): void {
    withFile(this.path, 'r', (descriptor) => {
      const end = Math.min(upToBytes, fstatSync(descriptor).size);
      for (let wanted = CHUNK_BYTES; this.readBytes < end;) {
        const offset = this.readBytes;
        const chunk = readBytes(descriptor, { offset, length: Math.min(wanted, end - offset) });
        let start = 0;
        for (let stop = chunk.indexOf(NEWLINE); stop >= 0; start = stop + 1, stop = chunk.indexOf(NEWLINE, start)) {
          const record = parseLine(chunk.subarray(start, stop));
          if (record) visit(record, { offset: offset + start, length: stop - start });
        }
        this.readBytes += start;
        if (offset + wanted >= end) return;
        if (start === 0) wanted *= 2;
      }
    });
  }

  recordAt(location: LineLocation): TrialRecord {
    const record = parseLine(withFile(this.path, 'r', (descriptor) => readBytes(descriptor, location)));
    if (record) return record;
    throw new Error(`${this.path} has changed since it was read`);
  }
}
