import { complete, type KeyReader, type Need } from './key-reader.js';
import type { Phrase } from './phrase.js';
import type { DataStage, Named, SamplingPass } from './spec.js';
import { parseCondition } from './sql.js';
import { badValue, parseFields, parseTable, parseWhole, unquoted } from './values.js';

const LONGEST_WINDOW_MONTHS = 60;

const parseSourceName = (value: Phrase): Named => ({ name: unquoted(value), source: value.source });

function parseStrata(value: Phrase): Pick<SamplingPass, 'strata' | 'source'> {
  const strata = parseFields(value);
  if (strata.length === 0) throw badValue(value, 'fields to stratify on, or noGroups');
  return { strata, source: value.source };
}

function readPass(keys: KeyReader, pass: 1 | 2, need: Need): SamplingPass | undefined {
  const strata = keys.required(`strats${pass}`, parseStrata, need);
  const where = keys.optional(`where${pass}`, (value) => parseCondition(keys.withKeysExpanded(value)));
  const rest = complete({
    sampleSize: keys.required(`sampleSize${pass}`, (value) => parseWhole(value, 1), need),
    stratTable: keys.required(`pass${pass}Strat`, parseTable, need),
    sampleTable: keys.required(`pass${pass}Sample`, parseTable, need),
  });
  return strata && rest && { ...strata, ...rest, where };
}

export function readDataStage(keys: KeyReader, need: Need): DataStage | undefined {
  const [first, second] = [readPass(keys, 1, need), readPass(keys, 2, need)];
  const names = complete({
    loanTable: keys.required('mtgDb', parseTable, need),
    loanSource: keys.required('mtgFields', parseSourceName, need),
    economyTable: keys.required('econDb', parseTable, need),
    economySource: keys.required('econFields', parseSourceName, need),
    outTable: keys.required('outTable', parseTable, need),
  });
  const windowMonths = keys.optional('window', (value) => parseWhole(value, 1, LONGEST_WINDOW_MONTHS));
  const tableKey = keys.optional('tableKey', parseFields) ?? [];
  return first && second && names && { ...names, passes: [first, second], windowMonths, tableKey, source: need.source };
}
