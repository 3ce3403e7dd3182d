import { z } from 'zod';
import { readJson } from '../state/files.js';
import type { Home } from '../state/home.js';
import type { ReportSection } from '../step.js';
import { type Content, markup } from './html.js';

/** The file in a step's products that holds its part of the report. */
export const SECTIONS_NAME = 'report-sections.json';

export function sectionOf(title: string, ...contents: Content[]): ReportSection {
  return { title, html: markup`${contents}`.markup };
}

export function readSections(home: Home, products: string): ReportSection[] {
  const schema = z.array(z.object({ title: z.string(), html: z.string(), leading: z.boolean().optional() }));
  return readJson(home.path('products', products, SECTIONS_NAME), schema) ?? [];
}
