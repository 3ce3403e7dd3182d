// fieldDefs.jsn: each field's scaling, or its levels.
import { z } from 'zod';
import type { SourceFile } from '../../../../specs/shared/text.js';
import { badModel, parseJsonFile, spanOfEntry } from './json-file.js';
import { type CategoricalField, type Field, LEVEL_KINDS } from './model.js';

const MIDNIGHT = 'T00:00:00Z';

const FieldDef = z.object({
  Name: z.string(),
  Role: z.literal([0, 1]),
  Normalized: z.boolean(),
  FP: z.object({
    location: z.number(),
    scale: z.number(),
    default: z.union([z.string(), z.number()]).nullish(),
    kind: z.enum([...LEVEL_KINDS, '']),
    // Not a zod record, which would drop a level called __proto__.
    lvl: z.custom<Record<string, unknown> | null>((levels) => typeof levels === 'object', 'expected the levels'),
  }),
});

function fieldOf({ Name: name, Role, Normalized, FP }: z.infer<typeof FieldDef>, file: SourceFile): Field {
  const fault = (what: string): Error => badModel(`${name} ${what}`, spanOfEntry(file, name));
  if (Role === 0) {
    if (Normalized && FP.scale <= 0) throw fault('has a scale that is not positive');
    return { role: 'continuous', name, scaling: Normalized ? { mean: FP.location, deviation: FP.scale } : undefined };
  }
  const plain = (level: string): string => (FP.kind === 'date' ? level.slice(0, 10) : level);
  const coded = Object.entries(FP.lvl ?? {}).sort(([, a], [, b]) => Number(a) - Number(b));
  if (FP.kind === '' || coded.length === 0) throw fault('is categorical, but has no levels');
  if (coded.some(([, code], rank) => code !== rank)) throw fault('has levels that are not numbered 0, 1, 2 and so on');
  const levels = coded.map(([level]) => plain(level));
  if (FP.kind.startsWith('int') && !levels.every((level) => /^-?\d+$/.test(level)))
    throw fault('has a level that is no integer');
  const isDefault = (level: string): boolean =>
    typeof FP.default === 'number' ? Number(level) === FP.default : level === plain(FP.default ?? '');
  if (!levels.some(isDefault)) throw fault('has a default that is none of its levels');
  return { role: 'categorical', name, kind: FP.kind, levels, defaultCode: levels.findIndex(isDefault) };
}

export function parseFieldDefs(file: SourceFile): Map<string, Field> {
  return new Map(parseJsonFile(file, z.array(FieldDef)).map((entry) => [entry.Name, fieldOf(entry, file)]));
}

function levelsEntry({ kind, levels, defaultCode }: CategoricalField): object {
  const written = levels.map((level) => (kind === 'date' ? level + MIDNIGHT : level));
  const lvl = Object.fromEntries(written.map((level, code) => [level, code]));
  return {
    location: 0,
    scale: 0,
    default: kind.startsWith('int') ? Number(written[defaultCode]) : written[defaultCode],
    kind,
    lvl,
  };
}

export function formatFieldDefs(fields: Field[]): string {
  const entries = [...new Map(fields.map((field) => [field.name, field])).values()].map((field) => {
    const isCategorical = field.role === 'categorical';
    const scaling = isCategorical ? undefined : field.scaling;
    return {
      Name: field.name,
      Role: isCategorical ? 1 : 0,
      Cats: isCategorical ? field.levels.length : 0,
      EmbCols: 0,
      Normalized: scaling !== undefined,
      From: '',
      FP: isCategorical
        ? levelsEntry(field)
        : { location: scaling?.mean ?? 0, scale: scaling?.deviation ?? 1, default: null, kind: '', lvl: {} },
    };
  });
  return JSON.stringify(entries, undefined, 2);
}
