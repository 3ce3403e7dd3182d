import { ATTRIBUTE_TYPES, ELEMENT_TYPES, type ElementType, encodeModel } from './proto.js';

/** Every operator follows this version of the standard set. */
export const OPSET = 18;
const IR_VERSION = 8;
const ML_DOMAIN = 'ai.onnx.ml';
const ML_OPSET = 2;

/** The name of a tensor in a graph. An empty one stands for an optional input that is left out. */
export type Value = string;

/** A name stands for a size that is known only at run time. */
export type Shape = (number | string)[];

/** A bare number is an integer; write a float as `{ float: 0.5 }`. */
export type Attribute =
  | number
  | string
  | OnnxGraph
  | { float: number }
  | { floats: number[] }
  | { ints: (number | bigint)[] }
  | { strings: string[] };
export type Attributes = Record<string, Attribute>;

type Numbers = Float32Array | Float64Array | Uint8Array | Uint16Array | Int32Array | BigInt64Array;

interface Node {
  opType: string;
  domain: string;
  input: Value[];
  output: Value[];
  attributes: Attributes;
}

function elementTypeOf(data: Numbers): ElementType {
  if (data instanceof Float32Array) return 'float32';
  if (data instanceof Float64Array) return 'float64';
  if (data instanceof Uint16Array) return 'uint16';
  if (data instanceof Int32Array) return 'int32';
  return data instanceof Uint8Array ? 'uint8' : 'int64';
}

function valueInfo(name: string, type: ElementType, shape: Shape): object {
  const dim = shape.map((size) => (typeof size === 'number' ? { dimValue: size } : { dimParam: size }));
  return { name, type: { tensorType: { elemType: ELEMENT_TYPES[type], shape: { dim } } } };
}

/** Builds an ONNX graph node by node, in the order in which the nodes may run. */
export class OnnxGraph {
  private readonly nodes: Node[] = [];
  private readonly initializers: object[] = [];
  private readonly inputs: object[] = [];
  private readonly outputs: object[] = [];

  constructor(
    private readonly name: string,
    private readonly counter = { next: 0 },
  ) {}

  /** The body of a `Loop` or an `If`. It may read this graph's values. */
  subgraph(name: string): OnnxGraph {
    return new OnnxGraph(name, this.counter);
  }

  input(name: string, type: ElementType, shape: Shape): Value {
    this.inputs.push(valueInfo(name, type, shape));
    return name;
  }

  output(name: string, value: Value, type: ElementType, shape: Shape): void {
    this.nodes.push({ opType: 'Identity', domain: '', input: [value], output: [name], attributes: {} });
    this.outputs.push(valueInfo(name, type, shape));
  }

  /** Its element type is the array's. */
  constant(data: Numbers, dims: number[] = [data.length]): Value {
    const name = this.freshName('constant');
    const rawData = new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
    this.initializers.push({ name, dims, dataType: ELEMENT_TYPES[elementTypeOf(data)], rawData });
    return name;
  }

  scalar(value: number, type: 'float32' | 'float64' = 'float32'): Value {
    return this.constant((type === 'float32' ? Float32Array : Float64Array).of(value), []);
  }

  /** A vector of int64, as shapes, axes and indices are given. */
  integers(values: number[]): Value {
    return this.constant(BigInt64Array.from(values, BigInt));
  }

  op(opType: string, inputs: Value[], attributes: Attributes = {}): Value {
    return this.opWithOutputs(1, opType, inputs, attributes)[0];
  }

  opWithOutputs(count: number, opType: string, inputs: Value[], attributes: Attributes = {}): Value[] {
    const output = Array.from({ length: count }, () => this.freshName(opType));
    this.nodes.push({ opType, domain: '', input: inputs, output, attributes });
    return output;
  }

  /** An operator of the classical machine-learning set, such as `LabelEncoder`. These run on the CPU only. */
  mlOp(opType: string, inputs: Value[], attributes: Attributes = {}): Value {
    const output = this.freshName(opType);
    this.nodes.push({ opType, domain: ML_DOMAIN, input: inputs, output: [output], attributes });
    return output;
  }

  cast(value: Value, to: ElementType): Value {
    return this.op('Cast', [value], { to: ELEMENT_TYPES[to] });
  }

  /** The operators in use, subgraphs included. */
  operators(): Set<string> {
    const within = ({ opType, attributes }: Node): string[] => [
      opType,
      ...Object.values(attributes).flatMap((value) => (value instanceof OnnxGraph ? [...value.operators()] : [])),
    ];
    return new Set(this.nodes.flatMap(within));
  }

  /** The bytes of an .onnx file. The same graph always gives the same bytes. */
  encode({ description, metadata = {} }: { description?: string; metadata?: Record<string, string> } = {}): Uint8Array {
    const usesMl = this.nodes.some(({ domain }) => domain === ML_DOMAIN);
    return encodeModel({
      irVersion: IR_VERSION,
      producerName: 'headrace',
      docString: description,
      graph: this.toMessage(),
      opsetImport: [{ domain: '', version: OPSET }, ...(usesMl ? [{ domain: ML_DOMAIN, version: ML_OPSET }] : [])],
      metadataProps: Object.entries(metadata).map(([key, value]) => ({ key, value })),
    });
  }

  // The slash keeps these apart from the names that callers choose.
  private freshName(stem: string): Value {
    return `/${stem}_${this.counter.next++}`;
  }

  private toMessage(): object {
    const node = this.nodes.map(({ attributes, ...rest }) => ({
      ...rest,
      name: `node:${rest.output[0]}`,
      attribute: Object.entries(attributes).map(([name, value]) => ({ name, ...OnnxGraph.attributeMessage(value) })),
    }));
    return { name: this.name, node, initializer: this.initializers, input: this.inputs, output: this.outputs };
  }

  private static attributeMessage(value: Attribute): object {
    if (typeof value === 'number') return { type: ATTRIBUTE_TYPES.int, i: value };
    if (typeof value === 'string') return { type: ATTRIBUTE_TYPES.string, s: Buffer.from(value) };
    if (value instanceof OnnxGraph) return { type: ATTRIBUTE_TYPES.graph, g: value.toMessage() };
    if ('float' in value) return { type: ATTRIBUTE_TYPES.float, f: value.float };
    if ('floats' in value) return { type: ATTRIBUTE_TYPES.floats, floats: value.floats };
    if ('ints' in value) return { type: ATTRIBUTE_TYPES.ints, ints: value.ints.map(String) };
    return { type: ATTRIBUTE_TYPES.strings, strings: value.strings.map((text) => Buffer.from(text)) };
  }
}
