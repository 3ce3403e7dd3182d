// Looks up what a job names in a server's capabilities, and collects what is not there.
import { parseNumber } from '../../specs/shared/numbers.js';
import { didYouMean } from '../../specs/shared/suggest.js';
import { type AlgorithmParameter, type Capabilities, type Dataset, JobRefused, type Problem } from './protocol.js';

export type Path = NonNullable<Problem['path']>;

function valueFault({ type, min, max }: AlgorithmParameter, text: string): string | undefined {
  if (type === 'string') return undefined;
  const value = parseNumber(text);
  if (value === undefined) return 'must be a number';
  if (type === 'integer' && !Number.isInteger(value)) return 'must be a whole number';
  if (min !== null && value < min) return `must be at least ${min}`;
  return max !== null && value > max ? `must be at most ${max}` : undefined;
}

export class Offer {
  private readonly problems: Problem[] = [];

  constructor(private readonly capabilities: Capabilities) {}

  refuse(path: Path, message: string, suggestion?: string): void {
    this.problems.push({ code: 'bad-job', message, path, suggestion });
  }

  throwIfRefused(): void {
    if (this.problems.length > 0) throw new JobRefused(this.problems);
  }

  checkTaskCount(count: number): void {
    const { tasks } = this.capabilities.limits;
    if (count <= tasks) return;
    const message = `the job has ${count} tasks, which is over this server's limit of ${tasks}`;
    throw new JobRefused([
      { code: 'too-many-tasks', message, suggestion: 'split the job, or start the server with a higher --max-tasks' },
    ]);
  }

  /** Ids become folder names, which some disks compare without letter case. */
  checkDistinct(ids: (string | undefined)[], pathOf: (index: number) => Path): void {
    const seen = new Set<string>();
    ids.forEach((id, index) => {
      if (id === undefined) return;
      if (seen.has(id.toLowerCase())) this.refuse(pathOf(index), `"${id}" is given twice`);
      seen.add(id.toLowerCase());
    });
  }

  dataset(id: string, path: Path): Dataset | undefined {
    const { datasets } = this.capabilities;
    if (!/[\\/]/.test(id)) return this.find(datasets, id, 'this server has no dataset', path);
    this.refuse(
      path,
      'this server takes no paths or addresses',
      `name one of its datasets: ${idsOf(datasets).join(', ')}`,
    );
    return undefined;
  }

  /** Those of `ids` that the dataset has, in that order. */
  layers(dataset: Dataset, ids: string[], path: Path): Dataset['layers'] {
    return ids.flatMap((id) => this.find(dataset.layers, id, `dataset ${dataset.id} has no layer`, path) ?? []);
  }

  /** Returns the parameters as text. */
  algorithm(id: string, parameters: Record<string, string | number>, path: Path): Record<string, string> {
    const algorithm = this.find(this.capabilities.algorithms, id, 'this server has no algorithm', [...path, 'id']);
    const texts = Object.entries(parameters).map(([name, value]) => [name, String(value)] as const);
    for (const [name, text] of texts) {
      const at = [...path, 'parameters', name];
      const parameter = algorithm && this.find(algorithm.parameters, name, `${id} has no parameter`, at);
      const fault = parameter && valueFault(parameter, text);
      if (fault) this.refuse(at, `${fault}, not ${text}`, parameter.overview);
    }
    return Object.fromEntries(texts);
  }

  private find<Item extends { id: string }>(items: Item[], id: string, lack: string, path: Path): Item | undefined {
    const found = items.find((item) => item.id === id);
    if (!found)
      this.refuse(
        path,
        `${lack} "${id}"`,
        didYouMean(id, idsOf(items)) ?? `it has ${idsOf(items).join(', ') || 'none'}`,
      );
    return found;
  }
}

const idsOf = (items: { id: string }[]): string[] => items.map(({ id }) => id);
