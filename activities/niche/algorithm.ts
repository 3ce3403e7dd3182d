// The contract of an algorithm. A fit yields model XML, and every prediction is made from model XML, so a saved model
// gives the same map as a fresh one.
import type { z } from 'zod';
import type { Random } from '../../numerics/random.js';
import type { AlgorithmChoice } from '../../specs/openmodeller/algorithm-choice.js';
import type { Layer } from '../../specs/openmodeller/request.js';
import type { XmlElement } from '../../specs/openmodeller/xml.js';
import type { OnnxGraph, Value } from '../onnx/graph.js';
import type { Progress } from '../state/records.js';
import type { Normalisation } from './normalisation.js';

/** The value of each layer at one place. */
export type Values = Float64Array;

/** What a long fit needs of the step that runs it. */
export interface FitHost {
  /** Cheap enough to call in every round of a loop. Now and then it shows the progress and lets a cancel in. */
  pause(progress?: () => Progress): Promise<void>;
  warn(code: string, message: string): void;
  /** Saves the state if the last save is a few seconds old. */
  checkpoint(name: string, state: () => unknown): void;
  restore<State>(name: string, schema: z.ZodType<State>): State | undefined;
}

export interface Training {
  choice: AlgorithmChoice;
  layers: Pick<Layer, 'name' | 'categorical'>[];
  presences: Values[];
  absences: Values[];
  /** Random places that have a value in every layer. */
  background: Values[];
  /** Of each whole layer; only for an algorithm whose metadata asks for them. */
  layerRanges: [number, number][];
  seed: number;
  /** Tells the members of one model apart, in their random streams and checkpoints. */
  name: string;
  random: Random;
  host: FitHost;
}

export interface Fitted {
  /** What goes inside `<Model>`. */
  model: XmlElement;
  normalisation?: Normalisation;
}

/** The same function as `predict`, for many places at once. */
export interface DenseForm {
  /** The bytes of the widest tensor for one place, which decide how many places fit in the processor's cache. */
  bytesPerPlace: number;
  /** From float64 [layers, places] to float64 [1, places]. */
  build(graph: OnnxGraph, values: Value): Value;
}

export interface Predictor {
  /** Takes normalised values, which it must not change, and returns a number from 0 to 1. */
  predict(values: Values): number;
  dense?: DenseForm;
  /**
   * Spares a map the asking of most cells. Takes each layer's raw bounds for some spans of cells, as `boundSpans` sets
   * them. Returns for each span the prediction that holds throughout its bounds, or NaN.
   */
  constantsWithin?: (bounds: Float32Array[]) => Float64Array;
  /** For the report. */
  facts?: Record<string, number | string>;
  /** For the report: columns with one number for each layer. */
  byLayer?: Record<string, ArrayLike<number>>;
}

export interface LayerCounts {
  layers: number;
  /** These come first, and are never normalised. */
  categorical: number;
}

export interface Stored extends LayerCounts {
  /** The `<Model>` element. */
  model: XmlElement;
  /** As the XML holds them, with defaults for those that it lacks. */
  parameters: Record<string, string>;
  /** Loads an `<Algorithm>` nested in this one. Its `predict` takes what this one's does. */
  member(algorithm: XmlElement): Promise<Predictor>;
}

export interface Algorithm {
  fewestPresences: number;
  /** `parameters` are the numeric ones, checked against their bounds. */
  fit(training: Training, parameters: Record<string, number>): Fitted | Promise<Fitted>;
  load(stored: Stored): Predictor | Promise<Predictor>;
}
