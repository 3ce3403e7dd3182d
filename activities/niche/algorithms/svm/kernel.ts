import type { Values } from '../../algorithm.js';
import { dot, squaredDistance } from '../../statistics.js';

export const [LINEAR, POLYNOMIAL, RADIAL] = [0, 1, 2];

export interface KernelShape {
  type: number;
  degree: number;
  gamma: number;
  coef0: number;
}

export type Kernel = (a: Values, b: Values) => number;

export function kernelOf({ type, degree, gamma, coef0 }: KernelShape): Kernel {
  if (type === LINEAR) return dot;
  if (type === POLYNOMIAL) return (a, b) => (gamma * dot(a, b) + coef0) ** degree;
  return (a, b) => Math.exp(-gamma * squaredDistance(a, b));
}

/** The decision value is the sum of coefficient times kernel over the support vectors, less `rho`. */
export interface Machine {
  vectors: Values[];
  coefficients: number[];
  rho: number;
}

export function decisionOf({ vectors, coefficients, rho }: Machine, kernel: Kernel, values: Values): number {
  let total = 0;
  for (let at = 0; at < vectors.length; at++) total += coefficients[at] * kernel(vectors[at], values);
  return total - rho;
}
