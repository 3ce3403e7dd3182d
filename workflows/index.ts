// The workflow bundle's entry. Every export here is a workflow type.
export * from './run-graph.js';
export * from './run-nested.js';
export * from './run-parts.js';
export * from './run-scheduled.js';
export * from './search/run-search.js';
