import type { Kind } from '../kind.js';

export const modelKinds: Kind[] = [];
