// The keys that keep a model's versions and guard outDir against a worse one.
import type { KeyReader } from './key-reader.js';
import { type GomSpec, PROMOTION_METRICS, type Refitting } from './spec.js';
import { parseChoice, parseDecimal, parseWhole } from './values.js';

const KEPT_VERSIONS = 10;
const MOST_VERSIONS = 10_000;

export function readRefitting(
  keys: KeyReader,
  { targetType, assessModel }: Pick<GomSpec, 'targetType' | 'assessModel'>,
  assesses: boolean,
): Refitting {
  const keep = keys.optional('keepVersions', (value) => parseWhole(value, 0, MOST_VERSIONS)) ?? KEPT_VERSIONS;
  const stated = keys.optional('promoteMetric', (value) => parseChoice(value, PROMOTION_METRICS));
  const margin = keys.optional('promoteMargin', parseDecimal) ?? 0;
  const entry = keys.entry('promoteMetric') ?? keys.entry('promoteMargin');
  if (!entry || !targetType) return { keep };

  const { source } = entry.value;
  const isContinuous = targetType.value === 'cts';
  const metric = stated ?? (isContinuous ? 'rmse' : 'logloss');
  if (!assesses) {
    const message = `${entry.key} compares models on assessQuery, so it needs assessModel`;
    keys.diagnostics.error('missing-key', message, entry.keySource, `set assessModel to yes, or remove ${entry.key}`);
  } else if (isContinuous !== (metric === 'rmse')) {
    const [kind, suggestion] = isContinuous ? ['continuous', 'use rmse'] : ['categorical', 'use logLoss, auc or ks'];
    keys.diagnostics.error('bad-value', `${metric} is no metric of a ${kind} target`, source, suggestion);
  } else if ((metric === 'auc' || metric === 'ks') && assessModel?.assessments.length === 0) {
    keys.diagnostics.error(
      'missing-key',
      `${metric} needs an outcome to measure`,
      source,
      'add assessName, assessTarget and assessSlicer',
    );
  }
  return { keep, promotion: { metric, margin, source } };
}
