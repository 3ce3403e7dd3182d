const WORD_KEYS = `
  outDir title seed engine show plotHeight plotWidth buildData buildModel biasCorrect assessModel
  strats1 strats2 sampleSize1 sampleSize2 pass1Strat pass1Sample pass2Strat pass2Sample outTable tableKey
  mtgDb mtgFields econDb econFields window
  target targetType cts cat emb epochs batchSize learningRate learningRateStart learningRateEnd earlyStopping l2Reg
  startFrom model graphs inputModel biasDir assessAddl addlCat addlKeep saveTable saveTableTargets
  keepVersions promoteMetric promoteMargin`;

export const SQL_KEYS = ['where1', 'where2', 'modelQuery', 'validateQuery', 'biasQuery', 'assessQuery'];
export const KEYS = [...WORD_KEYS.trim().split(/\s+/), ...SQL_KEYS];

/** Keys that end in a case-sensitive name of the user's choosing. */
export const FAMILIES = [
  'location',
  'targets',
  'assessName',
  'assessTarget',
  'assessSlicer',
  'curvesName',
  'curvesTarget',
  'curvesSlicer',
];

/** What goMortgage's manual and samples write, where its program wants something else. */
const OTHER_SPELLINGS = {
  outputTable: 'outTable',
  addlCats: 'addlCat',
  addlAssess: 'assessAddl',
  strat1: 'strats1',
  strat2: 'strats2',
  learingRateStart: 'learningRateStart',
  plotShow: 'show',
};

const BY_LOWER_CASE = new Map(
  [...KEYS.map((key) => [key, key]), ...Object.entries(OTHER_SPELLINGS)].map(([from, to]) => [from.toLowerCase(), to]),
);

/** The one spelling under which a key is stored; undefined for an unknown key. */
export function canonicalKey(written: string): string | undefined {
  const lower = written.toLowerCase();
  const layer = /^layer0*(\d{1,6})$/.exec(lower);
  if (layer) return `layer${layer[1]}`;
  const family = FAMILIES.find((prefix) => lower.startsWith(prefix.toLowerCase()));
  return BY_LOWER_CASE.get(lower) ?? (family && family + written.slice(family.length));
}

/** Every key that a mistyped one might have been meant for. */
export function keysLike(written: string): string[] {
  const withEnding = (prefix: string): string[] =>
    [0, -1, 1].map((slip) => prefix + written.slice(prefix.length + slip));
  return [...KEYS, `layer${/\d*$/.exec(written.slice(-6))?.[0] || 1}`, ...FAMILIES.flatMap(withEnding)];
}
