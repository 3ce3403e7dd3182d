import type { Random } from '../../../numerics/random.js';
import { element, type XmlElement } from '../../../specs/openmodeller/xml.js';
import type { Algorithm, Values } from '../algorithm.js';

const [LEAF, SPLIT] = [2, 3];
const [PRESENT, ABSENT] = [0, 1];

interface Example {
  values: Values;
  label: number;
}

/** A leaf has the layer -1, and its vote as its `value`. Children come after their parent. */
interface Node {
  layer: number;
  value: number;
  left: number;
  right: number;
}

/** openModeller hands values to its trees as text of 6 digits, which they read as float32. */
function coarsened(value: number): number {
  if (value === 0) return 0;
  const scale = 10 ** (5 - Math.floor(Math.log10(Math.abs(value))));
  const scaled = value * scale;
  const nearest = Math.round(scaled);
  const even = nearest - scaled === 0.5 && nearest % 2 !== 0 ? nearest - 1 : nearest;
  return Math.fround(even / scale) || 0;
}

const timesLog = (count: number): number => (count === 0 ? 0 : count * Math.log(count));
/** The entropy of a node times its size. */
const disorder = (size: number, absent: number): number => timesLog(size) - timesLog(absent) - timesLog(size - absent);
const countAbsent = (examples: Example[]): number => examples.filter(({ label }) => label === ABSENT).length;

/** Tries `tries` random layers, and more if none of those varies. */
function bestSplit(examples: Example[], tries: number, random: Random): { layer: number; value: number } | undefined {
  const absent = countAbsent(examples);
  if (absent === 0 || absent === examples.length) return undefined;
  let best: { layer: number; value: number; cost: number } | undefined;
  for (const [tried, layer] of random.shuffle([...examples[0].values.keys()]).entries()) {
    if (best && tried >= tries) break;
    const sorted = examples.toSorted((a, b) => a.values[layer] - b.values[layer]);
    for (let size = 1, absentLeft = 0; size < sorted.length; size++) {
      absentLeft += sorted[size - 1].label;
      const [below, above] = [sorted[size - 1].values[layer], sorted[size].values[layer]];
      const cost = disorder(size, absentLeft) + disorder(sorted.length - size, absent - absentLeft);
      if (below === above || (best && cost >= best.cost)) continue;
      const middle = Math.fround((below + above) / 2);
      best = { layer, value: middle > below ? middle : above, cost };
    }
  }
  return best;
}

function growTree(examples: Example[], tries: number, random: Random): Node[] {
  const nodes: Node[] = [];
  const waiting = [examples];
  for (const group of waiting) {
    const split = bestSplit(group, tries, random);
    if (!split) {
      nodes.push({ layer: -1, value: 2 * countAbsent(group) > group.length ? ABSENT : PRESENT, left: 0, right: 0 });
      continue;
    }
    const { layer, value } = split;
    nodes.push({ layer, value, left: waiting.length, right: waiting.length + 1 });
    waiting.push(...[true, false].map((left) => group.filter(({ values }) => values[layer] < value === left)));
  }
  return nodes;
}

function voteOf(tree: Node[], values: Values): number {
  let node = tree[0];
  while (node.layer >= 0) node = tree[values[node.layer] < node.value ? node.left : node.right];
  return node.value;
}

function treeElement(tree: Node[], examples: Example[]): XmlElement {
  const Split = tree.filter(({ layer }) => layer >= 0).length;
  const Accuracy = examples.filter(({ values, label }) => voteOf(tree, values) === label).length / examples.length;
  const nodes = tree.map(({ layer, value, left, right }) =>
    element('Node', layer < 0 ? { Status: LEAF, V: value } : { Status: SPLIT, L: left, R: right, A: layer, S: value }),
  );
  return element('Tree', { Nodes: tree.length, Accuracy, Split, Terminal: tree.length - Split }, nodes);
}

function readTree(xml: XmlElement, layers: number): Node[] {
  xml.child('Node');
  return xml.all('Node').map((node, index, { length }) => {
    if (node.integer('Status', LEAF, SPLIT) === LEAF) return { layer: -1, value: node.number('V'), left: 0, right: 0 };
    const [left, right] = ['L', 'R'].map((side) => node.integer(side, index + 1, length - 1));
    // openModeller also splits on a column past the last, which holds a copy of the last.
    return {
      layer: Math.min(layers - 1, node.integer('A', 0, layers)),
      value: Math.fround(node.number('S')),
      left,
      right,
    };
  });
}

export const algorithm: Algorithm = {
  fewestPresences: 1,

  async fit({ presences, absences, layers, random, host }, { NumTrees, VarsPerTree, ForceUnsupervisedLearning }) {
    const anyPresence = (): Values => presences[random.below(presences.length)];
    const contrast =
      absences.length > 0 && !ForceUnsupervisedLearning
        ? absences
        : presences.map((point) => point.map((_value, layer) => anyPresence()[layer]));
    const examples = [...presences, ...contrast].map((point, index) => ({
      values: point.map(coarsened),
      label: index < presences.length ? PRESENT : ABSENT,
    }));
    const tries = VarsPerTree > 0 ? Math.min(VarsPerTree, layers.length) : Math.floor(Math.sqrt(layers.length));
    const trees: XmlElement[] = [];
    while (trees.length < NumTrees) {
      const bootstrap = examples.map(() => examples[random.below(examples.length)]);
      trees.push(treeElement(growTree(bootstrap, tries, random), examples));
      await host.pause(() => ({ message: `tree ${trees.length} of ${NumTrees}`, done: trees.length, total: NumTrees }));
    }
    return { model: element('Rf', { Trees: NumTrees, K: tries }, trees) };
  },

  load({ model, layers }) {
    const xml = model.child('Rf');
    xml.child('Tree');
    const trees = xml.all('Tree').map((tree) => readTree(tree, layers));
    const coarse = new Float64Array(layers);
    return {
      predict(values) {
        for (let at = 0; at < layers; at++) coarse[at] = coarsened(values[at]);
        let votes = 0;
        for (const tree of trees) if (voteOf(tree, coarse) === PRESENT) votes++;
        return votes / trees.length;
      },
      facts: { Trees: trees.length, Nodes: trees.flat().length },
    };
  },
};
