import { basename, resolve } from 'node:path';
import { type Command, InvalidArgumentError } from 'commander';
import { wholeNumber } from '../options.js';
import { note, print } from '../output.js';

interface ServeFlags {
  host?: string;
  port?: number;
  dataset?: Record<string, string>;
  datasets?: string;
  maxBody?: number;
  maxTasks?: number;
}

function addDataset(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const equals = text.indexOf('=');
  const id = equals < 0 ? basename(resolve(text)) : text.slice(0, equals);
  if (Object.hasOwn(earlier, id)) throw new InvalidArgumentError(`There is a dataset ${id} already.`);
  return { ...earlier, [id]: text.slice(equals + 1) };
}

async function serveJobs({ host, port, dataset, datasets, maxBody, maxTasks }: ServeFlags): Promise<void> {
  const { serve } = await import('../../server/serve.js');
  const server = await serve({
    host,
    port,
    datasets: dataset,
    datasetsFolder: datasets,
    maxBodyBytes: maxBody,
    maxTasks,
    onNote: note,
  });
  print(`Serving the job API at ${server.url}`);
  note(
    server.datasetIds.length > 0
      ? `Datasets: ${server.datasetIds.join(', ')}`
      : 'No job can run without a dataset: pass --dataset or --datasets.',
  );
  // Jobs go on without the server.
  for (const signal of ['SIGINT', 'SIGTERM'])
    process.once(signal, () => void server.close().then(() => process.exit()));
}

const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];

type Verbs = typeof import('../job-verbs.js');

export function register(program: Command): void {
  program
    .command('serve')
    .description("serve openModeller's job API over HTTP; GET /openapi.json describes it")
    .option('--dataset <[ID=]FOLDER>', 'offer the rasters of a folder as a dataset; repeatable', addDataset)
    .option('--datasets <folder>', 'offer each subfolder that holds rasters as a dataset')
    .option('--host <address>', 'the address to listen on (default: 127.0.0.1); any other needs HEADRACE_API_TOKEN')
    .option('--port <n>', 'the port to listen on (default: 8470; 0 takes a free one)', wholeNumber)
    .option('--max-body <bytes>', 'the largest request (default: 16 MiB)', wholeNumber)
    .option('--max-tasks <n>', 'the most tasks in one job (default: 1000)', wholeNumber)
    .action(serveJobs);

  const job = program.command('job').description('check, submit, follow and download jobs on a `headrace serve`');
  const verb = (name: keyof Verbs, operands: string, description: string): Command =>
    job
      .command(`${name} ${operands}`.trim())
      .description(description)
      .option('--server <url>', 'the server (default: HEADRACE_API_URL, else http://127.0.0.1:8470)')
      .option('--json', 'print one JSON document and nothing else')
      .action(async function (this: Command) {
        await (await import('../job-verbs.js'))[name](this.opts(), this.args[0]);
      });
  const withDownloadFlags = (command: Command): Command =>
    command.option('--force', 'replace files that differ from the results');

  verb('capabilities', '', "list the server's datasets, algorithms and limits");
  verb('check', '<file>', "check a job against the server's capabilities");
  withDownloadFlags(verb('submit', '<file>', 'check a job, submit it and follow it'))
    .option('--key <key>', 'an idempotency key: submitting again with it returns the first job')
    .option('--detach', 'print the id and return')
    .option('--output <folder>', 'download the results there at the end');
  verb('list', '', 'list the jobs, newest first');
  verb('status', '<id>', "show a job's tasks");
  verb('follow', '<id>', 'wait for a job to end, through restarts of the server');
  verb('cancel', '<id>', 'stop a job; finished tasks keep their results');
  withDownloadFlags(verb('download', '<id>', 'save the results of finished tasks, a folder for each'))
    .option('--task <id>', 'only this task; repeatable', collect)
    .option('--output <folder>', "where to save them (default: a folder with the job's id)");
}
