import { complete, type KeyReader, type Need } from './key-reader.js';
import type { Assessment, AssessStage } from './spec.js';
import { parseQuery } from './sql.js';
import { parseColumns, parseColumnSums, parseField, parseTable } from './values.js';

function readAssessments(keys: KeyReader, family: 'assess' | 'curves'): Assessment[] {
  const titles = keys.startingWith(`${family}Name`);
  const titled = new Set(titles.map(({ key }) => key));
  for (const prefix of [`${family}Target`, `${family}Slicer`]) {
    for (const { key, keySource } of keys.startingWith(prefix)) {
      const title = `${family}Name${key.slice(prefix.length)}`;
      if (!titled.has(title))
        keys.diagnostics.warning('unused-key', `${key} has no effect without ${title}`, keySource);
    }
  }
  return titles.flatMap(({ key, keySource }) => {
    const name = key.slice(`${family}Name`.length);
    const need = { by: key, source: keySource };
    const target = keys.required(
      `${family}Target${name}`,
      (value) => ({ columns: parseColumns(value), source: value.source }),
      need,
    );
    const slicer = keys.required(`${family}Slicer${name}`, parseField, need);
    const title = keys.optional(key, ({ text }) => text) ?? name;
    return target && slicer ? [{ name, title, slicer, ...target }] : [];
  });
}

export function readAssessStage(keys: KeyReader, need: Need): AssessStage | undefined {
  const saveTable = keys.optional('saveTable', parseTable);
  const targets = keys.entry('saveTableTargets');
  if (targets && !keys.entry('saveTable')) {
    keys.diagnostics.warning('unused-key', 'saveTableTargets has no effect without saveTable', targets.keySource);
  }
  const stage = complete({
    assessQuery: keys.required('assessQuery', parseQuery, need),
    assessments: readAssessments(keys, 'assess'),
    curves: readAssessments(keys, 'curves'),
    saveTableTargets: keys.optional('saveTableTargets', parseColumnSums) ?? [],
  });
  return stage && { ...stage, saveTable, source: need.source };
}
