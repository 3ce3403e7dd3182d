import { statSync } from 'node:fs';
import { extname } from 'node:path';
import type { PipelineStep } from '../../specs/pipeline/parse.js';
import type { Place } from '../../specs/pipeline/schema.js';
import type { SourceSpan } from '../../specs/shared/diagnostics.js';
import { file, folder, type Resource, table } from '../graph.js';
import type { LoweringContext } from '../lowering.js';
import { ResourceIndex } from '../resource-index.js';

export const endsInSlash = (place: Place): place is string => typeof place === 'string' && /[/\\]$/.test(place);

function isFolder(path: string): boolean {
  try {
    return statSync(path, { throwIfNoEntry: false })?.isDirectory() ?? false;
  } catch {
    return false;
  }
}

/** Resolves the files, folders and tables that steps declare. All outputs come first, so that inputs can find them. */
export class Places {
  private readonly writers = new ResourceIndex<string>();
  private readonly outputs = new Map<string, Resource[]>();

  constructor(
    steps: PipelineStep[],
    private readonly context: Pick<LoweringContext, 'paths' | 'diagnostics'>,
  ) {
    for (const { id, body, spanOf } of steps) {
      const writes = body.outputs.map((place, index) => this.output(place, spanOf('outputs', index)));
      this.outputs.set(id, writes);
      this.addWrites(id, writes);
    }
  }

  outputsOf(id: string): Resource[] {
    return this.outputs.get(id) ?? [];
  }

  addWrites(id: string, writes: Resource[]): void {
    for (const write of writes) this.writers.add(write, id);
  }

  /** The steps that write this, something inside it, or a folder round it. */
  writersOf(resource: Resource): string[] {
    return this.writers.overlapping(resource);
  }

  /** Another step's output wins over a file of that name in the working directory. */
  input(place: Place, source: SourceSpan): Resource {
    if (typeof place !== 'string') return table(place.table, source);
    this.refusePattern(place, source);
    const { paths } = this.context;
    const beside = paths.output(place);
    const path = this.writersOf(file(beside)).length > 0 ? beside : (paths.find(place) ?? beside);
    return (endsInSlash(place) ? folder : file)(path, source);
  }

  /** A name without an extension may turn out to be either, and `folder` admits both. */
  private output(place: Place, source: SourceSpan): Resource {
    if (typeof place !== 'string') return table(place.table, source);
    this.refusePattern(place, source);
    const path = this.context.paths.output(place);
    return (endsInSlash(place) || extname(path) === '' || isFolder(path) ? folder : file)(path, source);
  }

  private refusePattern(written: string, source: SourceSpan): void {
    if (!/[*\0]/.test(written)) return;
    const suggestion = 'name each file, or their folder';
    this.context.diagnostics.error('bad-value', `${written} is a pattern, not a path`, source, suggestion);
  }
}
