/** A user's text as one line that the Temporal UI shows as it is. */
export function escapeMarkdown(text: string): string {
  return text.replace(/\s+/g, ' ').replace(/[\\`*_[\]<>|~#&!]/g, '\\$&');
}

/** A diagnostic for the Temporal UI, which wraps lines, so that carets would point at nothing. */
export function withoutCarets(diagnostic: string): string {
  return diagnostic.replace(/\n +\| +\^+( |$)/gm, (_carets, gap: string) => (gap ? '\n' : ''));
}
