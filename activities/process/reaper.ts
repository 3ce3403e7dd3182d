import { spawn } from 'node:child_process';
import type { Socket } from 'node:net';

// Its input closes when this process ends, by SIGKILL too; it then kills the groups still on its list.
const REAPER = `
trap '' INT TERM HUP
groups=' '
while read -r change id; do
  case $change in
    +) groups="$groups$id " ;;
    -) case $groups in *" $id "*) groups="\${groups%% $id *} \${groups#* $id }" ;; esac ;;
  esac
done
for id in $groups; do kill -s KILL -- "-$id" 2>/dev/null; done
`;

const guarded = new Set<number>();
let orders: Socket | undefined;

function startReaper(): Socket {
  const reaper = spawn('/bin/sh', ['-c', REAPER, 'headrace-reaper'], {
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  const input = reaper.stdin as Socket;
  reaper.unref();
  input.unref();
  input.on('error', () => undefined);
  reaper.on('error', () => undefined);
  reaper.on('exit', () => (orders = guarded.size > 0 ? startReaper() : undefined));
  for (const pid of guarded) input.write(`+ ${pid}\n`);
  return input;
}

/** Makes sure that the process group led by `pid` does not outlive this process. Call the result once it has ended. */
export function guardProcessGroup(pid: number): () => void {
  if (process.platform === 'win32') return () => undefined;
  orders ??= startReaper();
  guarded.add(pid);
  orders.write(`+ ${pid}\n`);
  return () => {
    if (guarded.delete(pid)) orders?.write(`- ${pid}\n`);
  };
}
