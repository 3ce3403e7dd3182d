import { uniformFloat64 } from 'pure-rand/distribution/uniformFloat64';
import { uniformInt } from 'pure-rand/distribution/uniformInt';
import { xoroshiro128plusFromState } from 'pure-rand/generator/xoroshiro128plus';
import type { RandomGenerator } from 'pure-rand/types/RandomGenerator';

/** Plain JSON, so that a stream can cross a checkpoint or a workflow boundary. */
export type RandomState = number[];

function scramble(value: number): number {
  const once = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  const twice = Math.imul(once ^ (once >>> 13), 0xc2b2ae35);
  return twice ^ (twice >>> 16);
}

/** The seeded random stream that every part of headrace draws from. */
export class Random {
  private constructor(private readonly generator: RandomGenerator) {}

  /** `labels` name an independent stream of one seed, such as `('complex', 3)`. */
  static seeded(seed: number, ...labels: (string | number)[]): Random {
    const name = JSON.stringify([seed, ...labels]);
    const words = [1, 2, 3, 4].map((lane) => {
      let word = scramble(Math.imul(lane, 0x9e3779b9));
      for (let index = 0; index < name.length; index++) word = scramble(word + name.charCodeAt(index));
      return word;
    });
    return Random.restored(words);
  }

  static restored(state: RandomState): Random {
    return new Random(xoroshiro128plusFromState(state));
  }

  get state(): RandomState {
    return [...this.generator.getState()];
  }

  /** In [low, high). */
  uniform(low = 0, high = 1): number {
    return low + (high - low) * uniformFloat64(this.generator);
  }

  /** In 0..count-1. */
  below(count: number): number {
    return uniformInt(this.generator, 0, count - 1);
  }

  /** Standard normal. No spare value is kept, so `state` is the whole state. */
  normal(): number {
    return Math.sqrt(-2 * Math.log(1 - this.uniform())) * Math.cos(2 * Math.PI * this.uniform());
  }

  /** In place. */
  shuffle<List extends { length: number; [index: number]: unknown }>(list: List): List {
    const items: { [index: number]: unknown } = list;
    for (let last = list.length - 1; last > 0; last--) {
      const other = this.below(last + 1);
      const held = items[last];
      items[last] = items[other];
      items[other] = held;
    }
    return list;
  }
}
