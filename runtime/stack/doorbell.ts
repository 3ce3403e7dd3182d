// Lets a command ask the local stack to start a frozen run. The stack has Temporal's client loaded already, and
// loading it again would add half a second to every command. A caller can name a run, and nothing else.
import { once } from 'node:events';
import { type AddressInfo, connect, createServer } from 'node:net';
import { text } from 'node:stream/consumers';
import { messageOf, UserError } from '../../specs/shared/diagnostics.js';

const DONE = 'done';
const PATIENCE_MS = 60_000;

/** Returns the loopback port that it listens on. */
export async function answerDoorbell(attend: (runId: string) => Promise<void>): Promise<number> {
  const server = createServer((socket) => {
    socket.on('error', () => undefined).setTimeout(PATIENCE_MS, () => socket.destroy());
    socket.once(
      'data',
      (runId) =>
        void attend(runId.toString())
          .then(() => DONE, messageOf)
          .then((reply) => socket.end(reply)),
    );
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return (server.address() as AddressInfo).port;
}

export async function ringDoorbell(port: number, runId: string): Promise<void> {
  const socket = connect(port, '127.0.0.1').setTimeout(PATIENCE_MS, () => socket.destroy());
  socket.write(runId);
  const reply = await text(socket).catch(messageOf);
  if (reply !== DONE)
    throw new UserError('stack-unreachable', `the local stack did not take run ${runId}: ${reply || 'it stopped'}`);
}
